package io.afterimage.recorder.internal.capture;

import com.google.protobuf.ByteString;
import io.afterimage.recorder.internal.catalog.Filter;
import io.afterimage.recorder.internal.catalog.KeyValues;
import io.afterimage.recorder.internal.catalog.RowStore;
import io.afterimage.recorder.internal.catalog.Schema;
import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.ForeignKey;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.model.RowChange;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.model.TableChanges;
import io.afterimage.recorder.internal.sql.Refusal;
import java.sql.SQLException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The rows that foreign keys change on a statement's behalf. No database reports them, so they are locked and read
 * before the statement, followed through its changes, and read again after it.
 */
public final class Cascades {

    private static final class Node {
        final Table table;
        final Row before;
        final Set<Link> children = new LinkedHashSet<>();
        final Set<Column> mayChange = new HashSet<>();
        boolean mayGo;

        @Nullable
        Row after;
        /** Equal rows of a table without a key share a node. */
        int copies = 1;

        boolean isChild;
        boolean isDirect;
        boolean uncertain;

        Node(Table table, Row before) {
            this.table = table;
            this.before = before;
            this.after = before;
        }

        boolean widen(Effect effect) {
            boolean wider = effect.deletes() && !mayGo;
            mayGo |= effect.deletes();
            return mayChange.addAll(effect.changes()) || wider;
        }
    }

    private record Link(ForeignKey key, Node child) {}

    private record Wave(Table table, List<Node> nodes, Effect effect) {}

    private final Capture capture;
    private final KeyValues keyValues;
    private final Budget budget;
    private final Map<Table, Map<Row, Node>> nodes = new LinkedHashMap<>();
    private final List<Node> roots = new ArrayList<>();

    public Cascades(Capture capture) {
        this.capture = capture;
        this.keyValues = new KeyValues(capture.schema());
        this.budget = capture.budget().copy();
    }

    /** The foreign keys whose rules the effect could set off. */
    public static List<ForeignKey> setOff(Schema schema, Table table, Effect effect) throws SQLException {
        List<ForeignKey> keys = new ArrayList<>();
        if (effect.touchesReferable()) {
            for (ForeignKey key : schema.referencing(table)) {
                if ((effect.deletes() && key.onDelete().changesChildren()) || updates(key, table, effect)) {
                    keys.add(key);
                }
            }
        }
        return keys;
    }

    private static boolean updates(ForeignKey key, Table parent, Effect effect) throws SQLException {
        return key.onUpdate().changesChildren() && effect.changesAny(parent.columns(key.parentColumns()));
    }

    /** Locks and reads everything that hangs on these rows, which must be locked already. */
    public Cascades lock(Target target, Collection<Row> rows) throws SQLException {
        if (setOff(capture.schema(), target.table(), target.effect()).isEmpty()) {
            return this;
        }
        List<Node> first = new ArrayList<>();
        for (Row row : rows) {
            first.add(node(target.table(), row));
        }
        first.forEach(node -> node.widen(target.effect()));
        roots.addAll(first);
        Deque<Wave> waves = new ArrayDeque<>(List.of(new Wave(target.table(), first, target.effect())));
        while (!waves.isEmpty()) {
            Wave wave = waves.poll();
            for (ForeignKey key : setOff(capture.schema(), wave.table(), wave.effect())) {
                Wave next = children(wave, key);
                if (!next.nodes().isEmpty()) {
                    waves.add(next);
                }
            }
        }
        return this;
    }

    public boolean reachKeylessRows() {
        return nodes.keySet().stream().anyMatch(table -> !table.isKeyed());
    }

    private Wave children(Wave wave, ForeignKey key) throws SQLException {
        Table parent = wave.table();
        Table child = capture.schema().resolve(key.child());
        List<Column> columns = child.columns(key.childColumns());
        List<Row> parents = wave.nodes().stream().map(node -> node.before).toList();
        if (!child.obstacle().isEmpty()) {
            capture.guard().check(capture.schema(), child);
        }
        List<Row> rows = capture.select(
                child, Filter.across(columns, parent.columns(key.parentColumns()), parents), RowStore.Lock.KEYS);
        boolean deleted = wave.effect().deletes() && key.onDelete() == ForeignKey.Rule.CASCADE;
        boolean changed = updates(key, parent, wave.effect())
                || (wave.effect().deletes() && !deleted && key.onDelete().changesChildren());
        Effect effect = Effect.of(child, deleted, changed ? Set.copyOf(columns) : Set.of(), false);
        if (rows.isEmpty()) {
            return new Wave(child, List.of(), effect);
        }
        capture.guard().check(capture.schema(), child);
        capture.guard().checkReinsertable(capture.schema(), child);
        if (capture.guard().isUnrecorded(parent) && !capture.guard().isUnrecorded(child)) {
            throw capture.guard().unrecordedParent(key);
        }

        Map<ByteString, List<Node>> byValue = new HashMap<>();
        List<@Nullable ByteString> values = keyValues.of(KeyValues.referenced(key, parent), parents);
        for (int i = 0; i < values.size(); i++) {
            byValue.computeIfAbsent(values.get(i), value -> new ArrayList<>())
                    .add(wave.nodes().get(i));
        }
        List<@Nullable ByteString> references = keyValues.references(key, parent, child, rows);
        Map<Node, Integer> copies = new LinkedHashMap<>();
        for (int i = 0; i < rows.size(); i++) {
            Node node = node(child, rows.get(i));
            List<Node> owners = byValue.get(references.get(i));
            if (owners == null) {
                throw Capture.unsteady(child);
            }
            owners.forEach(owner -> owner.children.add(new Link(key, node)));
            node.isChild = true;
            node.copies = copies.merge(node, 1, Integer::sum);
        }
        return new Wave(
                child,
                copies.keySet().stream().filter(node -> node.widen(effect)).toList(),
                effect);
    }

    private Node node(Table table, Row row) throws Refusal {
        Map<Row, Node> ofTable = nodes.computeIfAbsent(table, any -> new LinkedHashMap<>());
        Row identity = table.identityOf(row);
        Node node = ofTable.get(identity);
        if (node == null) {
            node = new Node(table, budget.admit(row));
            ofTable.put(identity, node);
        }
        return node;
    }

    private @Nullable Node nodeOf(Table table, @Nullable Row before) {
        return before == null ? null : nodes.getOrDefault(table, Map.of()).get(table.identityOf(before));
    }

    public Captured complete(Captured direct) throws SQLException {
        return complete(direct, false);
    }

    /**
     * Adds what the foreign keys did to what the statement did itself.
     *
     * @param replaced whether the locked rows were deleted first, even those that stand again
     */
    public Captured complete(Captured direct, boolean replaced) throws SQLException {
        if (nodes.values().stream().flatMap(rows -> rows.values().stream()).noneMatch(node -> node.isChild)) {
            return direct;
        }
        Map<Table, Set<Row>> taken = new HashMap<>();
        for (TableChanges changes : direct.changes()) {
            for (RowChange change : changes.rows()) {
                Node node = nodeOf(changes.table(), change.before());
                if (node != null) {
                    node.after = change.after();
                    node.isDirect = true;
                }
                Row after = change.after();
                if (after != null) {
                    taken.computeIfAbsent(changes.table(), any -> new HashSet<>())
                            .add(changes.table().identityOf(after));
                }
            }
        }
        predict(replaced);
        for (Map.Entry<Table, Map<Row, Node>> table : nodes.entrySet()) {
            observe(table.getKey(), table.getValue().values(), taken.getOrDefault(table.getKey(), new HashSet<>()));
        }
        return new Captured(merged(direct.changes()), direct.outcome());
    }

    private void predict(boolean replaced) throws SQLException {
        Deque<Node> changed = new ArrayDeque<>();
        for (Node root : roots) {
            follow(root, replaced ? null : root.after, changed);
        }
        while (!changed.isEmpty()) {
            Node node = changed.poll();
            follow(node, node.after, changed);
        }
    }

    private static void follow(Node parent, @Nullable Row fate, Deque<Node> changed) throws SQLException {
        for (Link link : parent.children) {
            Node child = link.child();
            Row now = child.after;
            List<Column> from = parent.table.columns(link.key().parentColumns());
            List<Column> to = child.table.columns(link.key().childColumns());
            if (now == null
                    || !new RowChange(parent.before, fate).affects(from)
                    || (child.isDirect && new RowChange(child.before, now).affects(to))) {
                continue;
            }
            ForeignKey.Rule rule =
                    fate == null ? link.key().onDelete() : link.key().onUpdate();
            child.uncertain |= rule == ForeignKey.Rule.SET_OTHER;
            child.after = switch (rule) {
                case CASCADE -> fate == null ? null : now.with(to, fate, from);
                case SET_NULL -> now.withNull(to);
                case SET_OTHER, RESTRICT -> now;
            };
            if (!now.equals(child.after)) {
                changed.add(child);
            }
        }
    }

    /** Replaces each prediction with the row that is really there. Rows without a key can only confirm it. */
    private void observe(Table table, Collection<Node> all, Set<Row> taken) throws SQLException {
        if (!table.isKeyed()) {
            boolean stamps = capture.hasTriggers(table)
                    || table.columns().stream().anyMatch(column -> column.filling() == Column.Filling.STAMP);
            if (all.stream()
                    .anyMatch(node -> node.uncertain
                            || (stamps && !node.isDirect && node.after != null && !node.after.equals(node.before)))) {
                throw Capture.unsteady(table);
            }
            if (all.stream().noneMatch(node -> node.isDirect)) {
                confirm(table);
            }
            return;
        }
        for (Node node : all) {
            if (node.after != null) {
                taken.add(table.identityOf(node.after));
            }
        }
        List<Node> asked = all.stream()
                .filter(node -> node.isChild)
                .filter(node ->
                        node.after != null || (!node.isDirect && !taken.contains(table.identityOf(node.before))))
                .toList();
        List<Row> expected = asked.stream()
                .map(node -> node.after != null ? node.after : node.before)
                .toList();
        List<Row> found = capture.select(table, Filter.on(table.identity(), expected), RowStore.Lock.ROW);
        Map<ByteString, Row> byKey = new HashMap<>();
        List<@Nullable ByteString> foundKeys = keyValues.identities(table, found);
        for (int i = 0; i < found.size(); i++) {
            byKey.put(foundKeys.get(i), found.get(i));
        }
        List<@Nullable ByteString> expectedKeys = keyValues.identities(table, expected);
        for (int i = 0; i < asked.size(); i++) {
            Node node = asked.get(i);
            Row actual = byKey.get(expectedKeys.get(i));
            if (actual == null && node.after != null) {
                throw Capture.unsteady(table);
            }
            node.after = actual;
        }
    }

    /** Under their old and new parents there must be just the predicted rows. A foreign key may be switched off. */
    private void confirm(Table table) throws SQLException {
        Map<ForeignKey, Set<Node>> byKey = new LinkedHashMap<>();
        nodes.values().stream()
                .flatMap(rows -> rows.values().stream())
                .flatMap(node -> node.children.stream())
                .filter(link -> link.child().table.equals(table))
                .forEach(link -> byKey.computeIfAbsent(link.key(), any -> new HashSet<>())
                        .add(link.child()));
        for (Map.Entry<ForeignKey, Set<Node>> linked : byKey.entrySet()) {
            List<Column> columns = table.columns(linked.getKey().childColumns());
            List<Row> places = new ArrayList<>();
            Map<Row, Integer> missing = new HashMap<>();
            for (Node node : linked.getValue()) {
                places.add(node.before);
                if (node.after != null && !node.after.hasNull(columns)) {
                    places.add(node.after);
                    missing.merge(table.identityOf(node.after), node.copies, Integer::sum);
                }
            }
            for (Row row : capture.select(table, Filter.on(columns, places), RowStore.Lock.ROW)) {
                missing.merge(table.identityOf(row), -1, Integer::sum);
            }
            if (missing.values().stream().anyMatch(count -> count != 0)) {
                throw Capture.unsteady(table);
            }
        }
    }

    private List<TableChanges> merged(List<TableChanges> direct) {
        Map<Table, List<RowChange>> all = new LinkedHashMap<>();
        for (TableChanges changes : direct) {
            List<RowChange> rows = all.computeIfAbsent(changes.table(), any -> new ArrayList<>());
            for (RowChange change : changes.rows()) {
                Node node = nodeOf(changes.table(), change.before());
                rows.add(node == null ? change : new RowChange(node.before, node.after));
            }
        }
        nodes.forEach((table, ofTable) -> ofTable.values().stream()
                .filter(node -> !node.isDirect && !node.before.equals(node.after))
                .forEach(node -> all.computeIfAbsent(table, any -> new ArrayList<>())
                        .addAll(Collections.nCopies(node.copies, new RowChange(node.before, node.after)))));
        return all.entrySet().stream()
                .map(table -> new TableChanges(table.getKey(), table.getValue()))
                .toList();
    }
}
