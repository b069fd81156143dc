package io.afterimage;

/**
 * The CDI events of a global transaction, fired in the application that began it. Each transaction has a {@link Begun};
 * then a {@link Committed}, a {@link RolledBack} or a {@link RollbackFailed}, unless its outcome is unknown; and last a
 * {@link Completed}. What an observer throws is logged and changes nothing.
 */
public sealed interface GlobalTransactionEvent {

    String xid();

    String name();

    /** Its observers run inside the transaction. */
    record Begun(String xid, String name) implements GlobalTransactionEvent {}

    /** The commit is durable. */
    record Committed(String xid, String name) implements GlobalTransactionEvent {}

    /** All of its writes are undone. */
    record RolledBack(String xid, String name) implements GlobalTransactionEvent {}

    /** It will never commit, but is {@link TransactionStatus#BLOCKED} or still {@link TransactionStatus#ROLLING_BACK}. */
    record RollbackFailed(String xid, String name, TransactionStatus status) implements GlobalTransactionEvent {}

    /** Its initiator has ended it, with whatever outcome. */
    record Completed(String xid, String name, TransactionStatus status) implements GlobalTransactionEvent {}
}
