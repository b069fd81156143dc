package io.afterimage.coordinator.internal.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.afterimage.coordinator.internal.core.Core;
import io.afterimage.coordinator.internal.core.Views;
import io.afterimage.coordinator.internal.operations.Command;
import io.afterimage.coordinator.internal.operations.Figures;
import io.afterimage.coordinator.internal.operations.HeldLocks;
import io.afterimage.coordinator.internal.operations.OperationRefused;
import io.afterimage.coordinator.internal.operations.Search;
import io.afterimage.coordinator.internal.operations.Summary;
import io.afterimage.coordinator.internal.operations.Trouble;
import java.util.List;
import java.util.Set;

/** Looks at everything and gives commands at random while there are faults, then resumes what it has paused. */
final class Operator {
    static final String SEEN = "seen";

    private static final List<Command.Verb> VERBS = List.of(Command.Verb.values());
    private static final Search ALL = new Search("", Set.of(), "");

    private final World world;
    private final Node node;
    private final Referee referee;

    Operator(World world, Node node, Referee referee) {
        this.world = world;
        this.node = node;
        this.referee = referee;
    }

    void work() {
        if (!world.faulty || world.fault("operator", 0.8)) {
            node.withCore(this::act);
        }
        world.within(300, this::work);
    }

    private void act(Core core) {
        Views views = core.views();
        List<Summary> transactions = views.transactions(ALL, 0, 100).items();
        Figures figures = views.figures();
        List<Trouble> troubles = views.troubles(100).items();
        assertThat(views.waits(0, 100).total()).isEqualTo(figures.waiters());
        assertThat(views.locks("", "", "", 0, 1000).items().stream()
                        .mapToLong(HeldLocks::count)
                        .sum())
                .isEqualTo(figures.locks());
        assertThat(troubles.isEmpty()).isEqualTo(figures.blocked() + figures.failing() == 0);
        if (!world.faulty) {
            transactions.stream()
                    .filter(Summary::paused)
                    .forEach(paused -> give(core, Command.Verb.RESUME, paused.xid(), 0));
        } else if (!troubles.isEmpty()) {
            Trouble trouble = world.oneOf(troubles);
            give(
                    core,
                    world.oneOf(VERBS),
                    trouble.transaction().xid(),
                    trouble.branch().id());
        } else if (!transactions.isEmpty() && world.chance(0.3)) {
            give(core, world.oneOf(VERBS), world.oneOf(transactions).xid(), 1);
        }
    }

    private void give(Core core, Command.Verb verb, String xid, long branch) {
        Command command = new Command(verb, xid, branch, SEEN, "operator", "");
        try {
            var unused = core.operate(commands -> commands.perform(command))
                    .thenAccept(action -> node.afterFlush(() -> referee.answered(action)));
            referee.accepted(command);
        } catch (OperationRefused e) {
            referee.seen.merge(e.reason().name(), 1, Integer::sum);
        }
    }
}
