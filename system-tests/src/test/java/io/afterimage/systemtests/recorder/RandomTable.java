package io.afterimage.systemtests.recorder;

import io.afterimage.testsupport.Database;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;

/**
 * A table with the integer columns {@code id}, {@code n}, {@code u} (perhaps unique) and {@code ref} (perhaps a foreign
 * key), and {@code c0}, {@code c1}... of any type.
 */
final class RandomTable {
    enum Key {
        PRIMARY("PRIMARY KEY (id)"),
        COMPOSITE("PRIMARY KEY (n, id)"),
        UNIQUE("UNIQUE (id)"),
        NONE("");

        final String sql;

        Key(String sql) {
            this.sql = sql;
        }
    }

    final String name;
    final Key key;
    final List<ColumnType> types = new ArrayList<>();

    private final Dice dice;
    private final int rows;
    private final boolean unique;
    private final boolean generated;
    private final RandomTable parent;
    private final String actions;

    RandomTable(String name, List<RandomTable> earlier, Database database, Dice dice) {
        this.name = name;
        this.dice = dice;
        key = dice.oneIn(2) ? Key.PRIMARY : dice.pick(List.of(Key.values()));
        rows = dice.between(3, 8);
        unique = key != Key.NONE && dice.oneIn(3);
        generated = dice.oneIn(5);
        for (int count = dice.between(1, 4); count > 0; count--) {
            types.add(dice.pick(ColumnType.of(database)));
        }
        List<RandomTable> parents =
                earlier.stream().filter(RandomTable::hasUniqueId).toList();
        parent = parents.isEmpty() || dice.oneIn(5) ? null : dice.pick(parents);
        actions = " ON DELETE " + dice.pick("CASCADE", "CASCADE", "SET NULL", "NO ACTION") + " ON UPDATE "
                + dice.pick("CASCADE", "CASCADE", "SET NULL", "NO ACTION");
    }

    boolean hasUniqueId() {
        return key == Key.PRIMARY || key == Key.UNIQUE;
    }

    List<String> setUp() {
        StringJoiner definition = new StringJoiner(", ", "CREATE TABLE " + name + " (", ")");
        definition.add("id INT NOT NULL, n INT NOT NULL, u INT" + (unique ? " UNIQUE" : "") + ", ref INT");
        for (int i = 0; i < types.size(); i++) {
            definition.add("c" + i + " " + types.get(i).sql());
        }
        if (generated) {
            definition.add("twice INT GENERATED ALWAYS AS (n * 2) <STORED>");
        }
        if (key != Key.NONE) {
            definition.add(key.sql);
        }
        if (parent != null) {
            definition.add("FOREIGN KEY (ref) REFERENCES " + parent.name + " (id)" + actions);
        }
        List<String> values = new ArrayList<>();
        for (int id = 1; id <= rows; id++) {
            boolean twin = key == Key.NONE && id > 1 && dice.oneIn(3);
            values.add(twin ? values.get(values.size() - 1) : row(Integer.toString(id), Integer.toString(id)));
        }
        return List.of(definition.toString(), "INSERT INTO " + target() + " VALUES " + String.join(", ", values));
    }

    /** The table's name with its list of writable columns. */
    String target() {
        return name + " (id, n, u, ref, " + typedColumns() + ")";
    }

    String typedColumns() {
        StringJoiner columns = new StringJoiner(", ");
        for (int i = 0; i < types.size(); i++) {
            columns.add("c" + i);
        }
        return columns.toString();
    }

    String row(String id, String u) {
        StringJoiner row = new StringJoiner(", ", "(", ")");
        row.add(id)
                .add(Integer.toString(dice.between(0, 3)))
                .add(dice.oneIn(4) ? "NULL" : u)
                .add(reference());
        types.forEach(type -> row.add(type.literal(dice)));
        return row.toString();
    }

    /** A value for {@code ref} that the parent has at first. */
    String reference() {
        return dice.oneIn(5) ? "NULL" : Integer.toString(dice.between(1, parent == null ? 3 : parent.rows));
    }
}
