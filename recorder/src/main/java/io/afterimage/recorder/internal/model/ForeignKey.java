package io.afterimage.recorder.internal.model;

import io.afterimage.recorder.internal.spi.TableName;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

public record ForeignKey(
        String name,
        TableName child,
        List<String> childColumns,
        TableName parent,
        List<String> parentColumns,
        Rule onDelete,
        Rule onUpdate) {

    public enum Rule {
        RESTRICT,
        CASCADE,
        SET_NULL,
        /** Sets values that only the database knows. */
        SET_OTHER;

        public static Rule named(String standardName) {
            return switch (standardName) {
                case "CASCADE" -> CASCADE;
                case "SET NULL" -> SET_NULL;
                case "SET DEFAULT" -> SET_OTHER;
                default -> RESTRICT;
            };
        }

        public boolean changesChildren() {
            return this != RESTRICT;
        }
    }

    /** Joins keys that were read one column at a time, in the order of their columns. */
    public static List<ForeignKey> joined(List<ForeignKey> singleColumns) {
        Map<List<Object>, ForeignKey> keys = new LinkedHashMap<>();
        for (ForeignKey part : singleColumns) {
            keys.merge(
                    List.of(part.child, part.name),
                    part,
                    (key, more) -> new ForeignKey(
                            key.name,
                            key.child,
                            Stream.concat(key.childColumns.stream(), more.childColumns.stream())
                                    .toList(),
                            key.parent,
                            Stream.concat(key.parentColumns.stream(), more.parentColumns.stream())
                                    .toList(),
                            key.onDelete,
                            key.onUpdate));
        }
        return List.copyOf(keys.values());
    }
}
