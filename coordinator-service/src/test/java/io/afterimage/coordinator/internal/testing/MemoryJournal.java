package io.afterimage.coordinator.internal.testing;

import com.google.protobuf.ByteString;
import io.afterimage.coordinator.internal.journal.Journal;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** A journal whose disk is a list, with a switch for each way in which a disk can behave. */
public final class MemoryJournal implements Journal, Journal.Term {
    public List<ByteString> records = new ArrayList<>();
    public boolean failing;
    public boolean full;
    public boolean snapshotWanted;

    @Override
    public Term lead(Replay replay) throws IOException {
        for (ByteString record : records) {
            replay.accept(record);
        }
        return this;
    }

    @Override
    public void append(ByteString record) throws IOException {
        confirm();
        records.add(record);
    }

    @Override
    public void confirm() throws IOException {
        if (failing) {
            throw new IOException("The disk has failed.");
        }
    }

    @Override
    public boolean hasRoom() {
        return !full;
    }

    @Override
    public boolean wantsSnapshot() {
        return snapshotWanted;
    }

    @Override
    public void replaceWith(Snapshot snapshot) {
        List<ByteString> replacement = new ArrayList<>();
        snapshot.writeTo(replacement::add);
        records = replacement;
        snapshotWanted = false;
    }

    @Override
    public void close() {}
}
