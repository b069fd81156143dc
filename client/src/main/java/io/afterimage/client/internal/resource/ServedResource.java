package io.afterimage.client.internal.resource;

import io.afterimage.recorder.internal.spi.Resource;

/** A database that this client records and finishes branches for, until it is closed. */
public final class ServedResource implements AutoCloseable {
    private final Resource resource;
    private final Runnable withdraw;

    ServedResource(Resource resource, Runnable withdraw) {
        this.resource = resource;
        this.withdraw = withdraw;
    }

    public Resource resource() {
        return resource;
    }

    /** Takes the offer back. The resource's branches are then left to other clients. */
    @Override
    public void close() {
        withdraw.run();
    }
}
