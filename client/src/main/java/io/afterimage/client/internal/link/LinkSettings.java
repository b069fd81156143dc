package io.afterimage.client.internal.link;

import io.grpc.ChannelCredentials;
import java.time.Duration;
import java.util.List;

/**
 * How to reach the coordinator.
 *
 * @param timeout how long a request waits for an answer, reconnecting included, beyond any wait that it asks for
 */
public record LinkSettings(
        List<Address> addresses, String clientName, String token, ChannelCredentials credentials, Duration timeout) {

    @Override
    public String toString() {
        return "LinkSettings" + addresses;
    }
}
