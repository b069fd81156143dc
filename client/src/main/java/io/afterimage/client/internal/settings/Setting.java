package io.afterimage.client.internal.settings;

import io.afterimage.recorder.internal.spi.Limits;

/** Every key that the client reads. */
public enum Setting {
    ADDRESSES("afterimage.coordinator.addresses", "127.0.0.1:7450"),
    LOCK_TIMEOUT("afterimage.lock.timeout", "10s"),
    TRANSACTION_TIMEOUT("afterimage.transaction.timeout", "60s"),
    ROLLBACK_WAIT("afterimage.transaction.rollback-wait", "30s"),
    CLIENT_NAME("afterimage.client.name", ""),
    CLIENT_TIMEOUT("afterimage.client.timeout", "10s"),
    UNDO_THREADS("afterimage.client.undo-threads", "8"),
    SWEEP_INTERVAL("afterimage.client.sweep-interval", "60s"),
    TOKEN("afterimage.client.token", ""),
    TLS("afterimage.client.tls.enabled", ""),
    TLS_TRUST("afterimage.client.tls.trust-file", ""),
    TLS_CERTIFICATE("afterimage.client.tls.certificate-file", ""),
    TLS_KEY("afterimage.client.tls.key-file", ""),
    BRANCH_ROWS(Limits.BRANCH_ROWS, String.valueOf(Limits.DEFAULT.branchRows())),
    BRANCH_SIZE(Limits.BRANCH_BYTES, (Limits.DEFAULT.branchBytes() >> 20) + "MiB"),
    SQL_SIZE(Limits.SQL_LENGTH, (Limits.DEFAULT.sqlLength() >> 20) + "MiB"),
    SQL_DEPTH(Limits.SQL_DEPTH, String.valueOf(Limits.DEFAULT.sqlDepth())),
    ALLOWED_TRIGGERS("afterimage.resource.NAME.allowed-triggers", ""),
    ALLOWED_ROUTINES("afterimage.resource.NAME.allowed-routines", ""),
    UNRECORDED_TABLES("afterimage.resource.NAME.unrecorded-tables", ""),
    MODE("afterimage.resource.NAME.mode", "at"),
    XA_CONNECTIONS("afterimage.resource.NAME.xa-connections", "50"),
    ALWAYS_LOCK("afterimage.resource.NAME.always-lock", "false");

    private final String key;
    private final String defaultValue;

    Setting(String key, String defaultValue) {
        this.key = key;
        this.defaultValue = defaultValue;
    }

    /** With NAME in place of a resource's name. */
    public String key() {
        return key;
    }

    public String defaultValue() {
        return defaultValue;
    }
}
