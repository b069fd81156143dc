package io.afterimage.coordinator.internal.ledger;

import com.google.protobuf.ByteString;
import io.afterimage.coordinator.internal.ledger.Stored.Batch;
import io.afterimage.coordinator.internal.ledger.Stored.Entry;
import java.util.function.Consumer;

/** Packs entries into the journal's records. Any prefix of the entries is a state that the ledger can be in. */
final class Batches {
    static final int VERSION = 1;
    private static final int RECORD_BYTES = 1 << 20;

    private final Consumer<ByteString> sink;
    private Batch.Builder batch = Batch.newBuilder();
    private int bytes;

    Batches(Consumer<ByteString> sink) {
        this.sink = sink;
    }

    void add(Entry entry, long now) {
        batch.setNowMillis(now).addEntries(entry);
        bytes += entry.getSerializedSize();
        if (bytes >= RECORD_BYTES) {
            flush();
        }
    }

    void flush() {
        if (batch.getEntriesCount() > 0) {
            sink.accept(batch.setVersion(VERSION).build().toByteString());
            batch = Batch.newBuilder();
            bytes = 0;
        }
    }
}
