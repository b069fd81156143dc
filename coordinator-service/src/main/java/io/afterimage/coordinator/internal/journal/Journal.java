package io.afterimage.coordinator.internal.journal;

import com.google.protobuf.ByteString;
import io.afterimage.coordinator.internal.operations.Node;
import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * An ordered list of opaque records with one writer at a time. One thread calls it, and every call blocks until its
 * work is durable: what arrives meanwhile forms the next record, which is all there is to group commit.
 */
public interface Journal extends Closeable {

    /**
     * Tries to become the writer, which ends any earlier term. On success every record has been replayed, in order.
     *
     * @return null if another node leads
     * @throws JournalDamagedException if trying again is useless
     */
    @Nullable
    Term lead(Replay replay) throws IOException;

    /**
     * As {@link #lead}, for a caller that keeps what it was given from one attempt to the next. A journal may then feed it
     * while another node leads, so that little is left to replay when that one dies.
     */
    default @Nullable Term followOrLead(Replica replica) throws IOException {
        replica.startOver();
        return lead(replica);
    }

    /** Where clients find the node that leads, if it is another and is known. Any thread may call this. */
    default String leaderAddress() {
        return "";
    }

    default Node.JournalKind kind() {
        return Node.JournalKind.FILE;
    }

    /** The nodes that this one knows of. Any thread may call this. */
    default List<Node.Member> members() {
        return List.of();
    }

    @FunctionalInterface
    interface Replay {
        void accept(ByteString record) throws JournalDamagedException;
    }

    /** A state that is built from records. One that has had all that a snapshot replaces is not given the snapshot. */
    interface Replica extends Replay {
        /** Whether it still has all that it was given since {@link #startOver}. */
        boolean isStarted();

        void startOver();
    }

    @FunctionalInterface
    interface Snapshot {
        void writeTo(Consumer<ByteString> records);

        /** Returns the bytes written. */
        default long writeEach(Sink sink) throws IOException {
            AtomicLong bytes = new AtomicLong();
            try {
                writeTo(record -> {
                    try {
                        sink.write(record);
                        bytes.addAndGet(record.size());
                    } catch (IOException e) {
                        throw new UncheckedIOException(e);
                    }
                });
            } catch (UncheckedIOException e) {
                throw e.getCause();
            }
            return bytes.get();
        }
    }

    @FunctionalInterface
    interface Sink {
        void write(ByteString record) throws IOException;
    }

    /** The right to write. Any exception ends it, and the record in hand may or may not have been stored. */
    interface Term {

        /** Stores a record, which is not empty. */
        void append(ByteString record) throws IOException;

        /** Proves that no other node has led since this term began. Called at least once a second when idle. */
        void confirm() throws IOException;

        /** False while the space that is left must be kept for finishing open work. */
        default boolean hasRoom() {
            return true;
        }

        boolean wantsSnapshot();

        /** Replaces all records with the snapshot's, all at once or not at all. */
        void replaceWith(Snapshot snapshot) throws IOException;
    }
}
