package io.afterimage.coordinator.internal.journal;

/** Says when a journal has outgrown its snapshot, so that its size stays in proportion to the state. */
public final class Growth {
    private static final int FACTOR = 3;

    private final long floorBytes;
    private long snapshotBytes;
    private long appendedBytes;

    public Growth(long floorBytes) {
        this.floorBytes = floorBytes;
    }

    public void restart(long snapshotBytes) {
        this.snapshotBytes = snapshotBytes;
        this.appendedBytes = 0;
    }

    public void add(long bytes) {
        appendedBytes += bytes;
    }

    public void replayed(long bytes, boolean ofSnapshot) {
        if (ofSnapshot) {
            snapshotBytes += bytes;
        } else {
            appendedBytes += bytes;
        }
    }

    public boolean wantsSnapshot() {
        return appendedBytes >= Math.max(floorBytes, FACTOR * snapshotBytes);
    }
}
