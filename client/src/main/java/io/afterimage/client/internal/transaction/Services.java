package io.afterimage.client.internal.transaction;

import io.afterimage.client.internal.link.Link;
import io.afterimage.client.internal.settings.ClientSettings;

/** What all transactions of one client share. */
public record Services(
        Link link, ClientSettings settings, Listeners listeners, OpenWorks openWorks, BlockedKeys blockedKeys) {}
