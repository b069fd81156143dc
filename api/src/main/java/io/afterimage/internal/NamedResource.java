package io.afterimage.internal;

/** What the adapter's data sources unwrap to, so that a JPA integration learns which resource a unit uses. */
public interface NamedResource {

    String resourceName();

    /** Keeps a table's writes from being undone or globally locked, for as long as the adapter is deployed. */
    void leaveUnrecorded(String table);
}
