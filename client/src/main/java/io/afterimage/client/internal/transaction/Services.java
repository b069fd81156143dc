package io.afterimage.client.internal.transaction;

import io.afterimage.client.internal.link.Link;
import io.afterimage.client.internal.settings.ClientSettings;
import java.util.function.Supplier;

/** What all transactions of one client share. */
public record Services(
        Link link,
        Supplier<ClientSettings> latestSettings,
        Listeners listeners,
        OpenWorks openWorks,
        BlockedKeys blockedKeys) {

    ClientSettings settings() {
        return latestSettings.get();
    }
}
