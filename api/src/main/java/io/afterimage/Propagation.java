package io.afterimage;

/** What a method does about its caller's global transaction. */
public enum Propagation {
    /** Joins the caller's transaction, or begins one. */
    REQUIRED,
    /** Begins a transaction with its own outcome and locks. The caller's is suspended meanwhile. */
    REQUIRES_NEW,
    /** Joins the caller's transaction, or runs without one. */
    SUPPORTS,
    /** Runs without a transaction. The caller's is suspended meanwhile. */
    NOT_SUPPORTED,
    /** Joins the caller's transaction, or throws {@link PropagationException}. */
    MANDATORY,
    /** Runs without a transaction, or throws {@link PropagationException} if the caller has one. */
    NEVER
}
