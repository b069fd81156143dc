package io.afterimage.recorder.internal.dialect.mysql;

import io.afterimage.recorder.internal.capture.Capture;
import io.afterimage.recorder.internal.capture.Target;
import io.afterimage.recorder.internal.db.KeyRequest;
import io.afterimage.recorder.internal.sql.Assignment;
import io.afterimage.recorder.internal.sql.Command;
import io.afterimage.recorder.internal.sql.Refusal;
import io.afterimage.recorder.internal.sql.Span;
import io.afterimage.recorder.internal.sql.Sql;
import io.afterimage.recorder.internal.sql.TableRef;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Which of the tables of an UPDATE or DELETE with joins are written. */
final class JoinTargets {

    private JoinTargets() {}

    static List<Target> of(Capture capture, Command.Change change) throws SQLException {
        List<Target> targets = new ArrayList<>();
        Set<Assignment> placed = new HashSet<>();
        for (TableRef ref : change.refs()) {
            if (ref.kind() != TableRef.Kind.TABLE || ref.isDefinedIn(change.with())) {
                continue;
            }
            List<Assignment> own = new ArrayList<>();
            for (Assignment assignment : change.assignments()) {
                Span column = assignment.target();
                if (column.size() > 1
                        ? ref.isCalled(column.slice(0, column.size() - 2))
                        : column.at(0).isName() && capture.table(ref).column(column) != null) {
                    own.add(assignment);
                }
            }
            placed.addAll(own);
            if (!own.isEmpty() || change.named().stream().anyMatch(ref::isCalled)) {
                targets.add(capture.target(ref, change.mayDelete(), own));
            }
        }
        boolean allNamed = change.named().stream()
                .allMatch(
                        name -> targets.stream().anyMatch(target -> target.ref().isCalled(name)));
        if (targets.isEmpty()
                || !allNamed
                || placed.size() < change.assignments().size()) {
            // If the statement is simply wrong, this has the database say so.
            capture.db().run(Sql.of("EXPLAIN").add(change.text()), KeyRequest.NONE);
            throw new Refusal(
                    "it is not clear which of its tables it writes",
                    "Put the table's name or alias before each column.");
        }
        return targets;
    }
}
