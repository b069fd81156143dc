package io.afterimage.coordinator.internal.access;

/** Someone who has signed in. */
public record User(String name, String role) {
    public static final String VIEWER = "viewer";
    public static final String OPERATOR = "operator";
}
