package io.afterimage.systemtests.recorder;

import io.afterimage.client.Afterimage;
import io.afterimage.testsupport.CoordinatorProcess;
import java.util.HashMap;
import java.util.Map;

/** Clients of the shared coordinator. */
final class Clients {
    private Clients() {}

    static Afterimage connect() {
        return connect(Map.of());
    }

    static Afterimage connect(Map<String, String> more) {
        Map<String, String> settings = new HashMap<>();
        settings.put(
                "afterimage.coordinator.addresses", CoordinatorProcess.shared().address());
        settings.put("afterimage.lock.timeout", "300ms");
        settings.put("afterimage.transaction.timeout", "180s");
        settings.putAll(more);
        return Afterimage.connect(settings);
    }
}
