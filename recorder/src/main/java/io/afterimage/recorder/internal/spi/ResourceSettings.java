package io.afterimage.recorder.internal.spi;

import java.util.Set;

/**
 * What a user set under {@code afterimage.resource.NAME}. Names in the sets match in any letter case, with or without
 * the schema.
 *
 * @param allowedTriggers from {@code allowed-triggers}
 * @param allowedRoutines from {@code allowed-routines}
 * @param unrecordedTables from {@code unrecorded-tables}
 */
public record ResourceSettings(
        String name,
        Set<String> allowedTriggers,
        Set<String> allowedRoutines,
        Set<String> unrecordedTables,
        Limits limits) {

    public static ResourceSettings defaults(String name) {
        return new ResourceSettings(name, Set.of(), Set.of(), Set.of(), Limits.DEFAULT);
    }

    /** The full key of one of this resource's settings, for messages. */
    public String key(String setting) {
        return "afterimage.resource." + name + "." + setting;
    }
}
