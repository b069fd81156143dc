package io.afterimage.coordinator.internal.core;

import io.afterimage.coordinator.internal.ledger.Ledger;
import io.afterimage.coordinator.internal.settings.Setting;
import io.afterimage.coordinator.internal.settings.Settings;
import java.time.Duration;

/** The limits and intervals that an operator may set. */
public record Policy(
        int transactions,
        int branches,
        long locks,
        int waiters,
        int clients,
        int backlog,
        Duration outcomesKeptFor,
        int outcomesKept,
        Duration branchTimeout,
        Duration blockedRetry) {

    public static Policy of(Settings settings) {
        return new Policy(
                settings.number(Setting.TRANSACTIONS),
                settings.number(Setting.BRANCHES),
                settings.number(Setting.LOCKS),
                settings.number(Setting.WAITERS),
                settings.number(Setting.CLIENTS),
                settings.number(Setting.BACKLOG),
                settings.duration(Setting.OUTCOME_TIME),
                settings.number(Setting.OUTCOMES),
                settings.duration(Setting.BRANCH_TIMEOUT),
                settings.duration(Setting.BLOCKED_RETRY));
    }

    public Ledger newLedger() {
        return new Ledger(outcomesKeptFor, outcomesKept);
    }
}
