package io.afterimage;

import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** How to begin a global transaction. What is left unset comes from the configuration. Immutable. */
public final class TransactionOptions {
    private static final TransactionOptions DEFAULTS = new TransactionOptions("", null, null);

    private final String name;
    private final @Nullable Duration timeout;
    private final @Nullable Duration lockTimeout;

    private TransactionOptions(String name, @Nullable Duration timeout, @Nullable Duration lockTimeout) {
        this.name = name;
        this.timeout = timeout;
        this.lockTimeout = lockTimeout;
    }

    public static TransactionOptions defaults() {
        return DEFAULTS;
    }

    /** The name is shown to operators and to those who wait for the transaction's locks. */
    public static TransactionOptions named(String name) {
        return new TransactionOptions(Objects.requireNonNull(name, "name"), null, null);
    }

    /** After this long, which must be more than zero, the transaction is rolled back. */
    public TransactionOptions withTimeout(Duration timeout) {
        if (timeout.isNegative() || timeout.isZero()) {
            throw new IllegalArgumentException("A transaction's timeout must be more than zero, but is " + timeout);
        }
        return new TransactionOptions(name, timeout, lockTimeout);
    }

    /** How long a statement waits for a global lock. With zero it does not wait. */
    public TransactionOptions withLockTimeout(Duration lockTimeout) {
        if (lockTimeout.isNegative()) {
            throw new IllegalArgumentException("A lock timeout must be zero or more, but is " + lockTimeout);
        }
        return new TransactionOptions(name, timeout, lockTimeout);
    }

    /** Empty if none was given. */
    public String name() {
        return name;
    }

    public Optional<Duration> timeout() {
        return Optional.ofNullable(timeout);
    }

    public Optional<Duration> lockTimeout() {
        return Optional.ofNullable(lockTimeout);
    }
}
