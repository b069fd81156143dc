package io.afterimage.recorder.internal.undo;

import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.model.RowChange;
import io.afterimage.recorder.internal.model.Step;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.model.TableChanges;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What all steps of a branch together did to one row. */
final class NetChange {
    final Table table;
    final Set<Column> written = new HashSet<>();
    final Set<Column> stamped = new HashSet<>();

    @Nullable
    Row before;

    @Nullable
    Row after;

    private record Place(Table table, Row identity) {}

    private NetChange(Table table) {
        this.table = table;
    }

    /** The image by which the row is looked for now. */
    Row lastSeen() {
        return Objects.requireNonNull(after == null ? before : after);
    }

    static List<NetChange> of(List<Step> steps) {
        List<NetChange> all = new ArrayList<>();
        Map<List<Object>, Table> shapes = new HashMap<>();
        Map<Place, Deque<NetChange>> standing = new HashMap<>();
        Map<Place, NetChange> deleted = new HashMap<>();
        for (Step step : steps) {
            for (TableChanges changes : step.tables()) {
                Table table = shapes.computeIfAbsent(
                        List.of(changes.table().name(), changes.table().columns()), any -> changes.table());
                // Every row leaves its old key before any takes a new one, as keys may be swapped.
                List<Optional<NetChange>> earlier = changes.rows().stream()
                        .map(row -> Optional.ofNullable(row.before())
                                .map(before -> standing.get(new Place(table, table.identityOf(before))))
                                .map(Deque::poll))
                        .toList();
                for (int i = 0; i < earlier.size(); i++) {
                    RowChange change = changes.rows().get(i);
                    Row after = change.after();
                    Place place = after == null ? null : new Place(table, table.identityOf(after));
                    NetChange net = change.before() == null
                            ? deleted.remove(place)
                            : earlier.get(i).orElse(null);
                    if (net == null) {
                        net = new NetChange(table);
                        net.before = change.before();
                        all.add(net);
                    }
                    net.add(change, changes.stamped());
                    if (place != null) {
                        standing.computeIfAbsent(place, any -> new ArrayDeque<>(1))
                                .add(net);
                    } else if (net.before != null && table.isKeyed()) {
                        deleted.put(new Place(table, table.identityOf(net.before)), net);
                    }
                }
            }
        }
        all.removeIf(net -> net.before == null && net.after == null);
        return all;
    }

    /** The images of an update hold only its key and the columns that it changed. */
    private void add(RowChange change, Set<Column> stampedNow) {
        Row from = change.before();
        Row to = change.after();
        List<Column> changed =
                from == null || to == null || !table.isKeyed() ? table.stored() : from.differences(to, table.stored());
        if (before != null && from != null) {
            List<Column> first =
                    changed.stream().filter(column -> !written.contains(column)).toList();
            before = before.with(first, from, first);
        }
        after = to == null || after == null ? to : after.with(changed, to, changed);
        written.addAll(changed);
        stamped.addAll(stampedNow);
    }
}
