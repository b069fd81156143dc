package io.afterimage.rar.internal;

import java.sql.Connection;

/** The type of the connections that applications hold. A server hands them back to be tied to a managed connection. */
public interface HandleConnection extends Connection {

    ConnectionHandle handle();
}
