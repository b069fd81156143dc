package io.afterimage.cdi.internal.signals;

import io.afterimage.internal.Condition;
import io.afterimage.internal.Registry;
import io.afterimage.internal.TransactionRuntime;

/** How the server's adapter is doing, also while there is none. */
record AdapterCondition(boolean running, boolean connected, int backlog) {

    static AdapterCondition now() {
        TransactionRuntime runtime = Registry.find();
        if (runtime == null) {
            return new AdapterCondition(false, false, 0);
        }
        Condition condition = runtime.condition();
        return new AdapterCondition(
                true,
                condition.connected(),
                condition.backlog().values().stream()
                        .mapToInt(Integer::intValue)
                        .sum());
    }
}
