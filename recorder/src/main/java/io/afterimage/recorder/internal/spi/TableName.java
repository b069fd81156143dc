package io.afterimage.recorder.internal.spi;

/** A table as the catalog spells it. The schema is empty for the resource's own database on MariaDB and MySQL. */
public record TableName(String schema, String name) {

    @Override
    public String toString() {
        return schema.isEmpty() ? name : schema + "." + name;
    }
}
