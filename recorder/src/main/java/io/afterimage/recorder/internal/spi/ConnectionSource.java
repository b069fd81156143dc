package io.afterimage.recorder.internal.spi;

import java.sql.Connection;
import java.sql.SQLException;

/** Connections for the recorder's own work. They take part in no other transaction, and the recorder closes them. */
@FunctionalInterface
public interface ConnectionSource {

    Connection open() throws SQLException;
}
