package io.afterimage.coordinator.internal.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.afterimage.coordinator.internal.operations.Command;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BooleanSupplier;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * The real core with simulated clients, on fake time, network and disk. {@code -Dsimulation.first=SEED
 * -Dsimulation.seeds=1} replays a failure.
 */
class SimulationTest {
    private static final java.util.logging.Logger LOG = java.util.logging.Logger.getLogger("io.afterimage");
    private static final java.util.logging.Level USUAL_LEVEL = LOG.getLevel();
    private static final int TRANSACTIONS = 10;

    @BeforeAll
    static void silenceTheCore() {
        LOG.setLevel(java.util.logging.Level.OFF);
    }

    @AfterAll
    static void restoreTheLog() {
        LOG.setLevel(USUAL_LEVEL);
    }

    @Test
    void noSeedBreaksARule() {
        long first = Long.getLong("simulation.first", 0);
        long seeds = Long.getLong("simulation.seeds", 2000);
        Map<String, Integer> seen = new TreeMap<>();
        for (long seed = first; seed < first + seeds; seed++) {
            Referee referee = run(seed, Bug.NONE);
            assertThat(referee.broken).as("rules broken by seed %d", seed).isEmpty();
            referee.seen.forEach((what, count) -> seen.merge(what, count, Integer::sum));
        }
        System.out.println(seeds + " seeds met " + seen);
        if (seeds >= 2000) {
            assertThat(seen)
                    .containsKeys("crashes", "STATUS_COMMITTED", "STATUS_ROLLED_BACK", "STATUS_BLOCKED")
                    .containsKeys("REFUSAL_CODE_DEADLOCK", "REFUSAL_CODE_GAVE_WAY", "REFUSAL_CODE_LOCK_TIMEOUT")
                    .containsKeys("RESTORE CHANGED", "KEEP UNANSWERED", "RETRY FAILED");
            Stream.of(Command.Verb.values()).forEach(verb -> assertThat(seen).containsKey(verb + " DONE"));
            Stream.of("TCC", "SAGA", "XA")
                    .forEach(kind -> assertThat(seen)
                            .containsKeys("BRANCH_KIND_" + kind + " commit", "BRANCH_KIND_" + kind + " rollback"));
        }
    }

    @Test
    void aSeedReplaysExactly() {
        for (long seed = 0; seed < 50; seed++) {
            assertThat(run(seed, Bug.NONE).fingerprint)
                    .isEqualTo(run(seed, Bug.NONE).fingerprint)
                    .isNotZero();
        }
    }

    @ParameterizedTest
    @EnumSource(names = "NONE", mode = EnumSource.Mode.EXCLUDE)
    void aPlantedBugIsCaught(Bug bug) {
        assertThat(LongStream.range(0, 1000)
                        .anyMatch(seed -> run(seed, bug).broken.containsKey(bug.caughtBy)))
                .isTrue();
    }

    /** Every third seed has no faults and patient clients, which shows lost wake-ups and unseen deadlocks. */
    private static Referee run(long seed, Bug bug) {
        boolean calm = seed % 3 == 0;
        World world = new World(seed);
        Referee referee = new Referee(calm);
        Node node = new Node(world, referee, bug);
        world.faulty = !calm;
        List<Application> applications = Stream.of("one", "two", "three")
                .map(name -> new Application(name, world, node, referee))
                .toList();
        if (!calm) {
            new Operator(world, node, referee).work();
        }
        int spread = calm ? 100 : world.oneOf(List.of(100, 1000, 4000));
        List<Script> scripts = new ArrayList<>();
        for (int number = 1; number <= TRANSACTIONS; number++) {
            Script script = new Script(number, world, applications, referee, calm);
            scripts.add(script);
            world.within(spread, script::start);
        }
        BooleanSupplier finished = () ->
                node.isIdle() && scripts.stream().allMatch(script -> script.ended) && !referee.hasUnfinishedBranches();
        try {
            world.runUntil(world.timers.now() + 6000, finished);
            world.faulty = false;
            world.runUntil(world.timers.now() + 120_000, finished);
        } catch (RuntimeException | AssertionError e) {
            throw new AssertionError("Seed " + seed + " failed.", e);
        }
        referee.check(finished.getAsBoolean(), Referee.Rule.ALL_WORK_FINISHES, "");
        if (node.crashes > 0) {
            referee.seen.put("crashes", node.crashes);
        }
        return referee;
    }
}
