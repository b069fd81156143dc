package io.afterimage.coordinator.internal.server;

import com.google.protobuf.ByteString;
import io.afterimage.coordinator.internal.core.Meters;
import io.afterimage.coordinator.internal.journal.Journal;
import java.io.IOException;

/** Notes how long each record takes to become durable. */
record TimedTerm(Journal.Term term, Meters meters) implements Journal.Term {
    @Override
    public void append(ByteString record) throws IOException {
        long start = System.nanoTime();
        term.append(record);
        meters.synced((System.nanoTime() - start) / 1000);
    }

    @Override
    public void confirm() throws IOException {
        term.confirm();
    }

    @Override
    public boolean hasRoom() {
        return term.hasRoom();
    }

    @Override
    public boolean wantsSnapshot() {
        return term.wantsSnapshot();
    }

    @Override
    public void replaceWith(Journal.Snapshot snapshot) throws IOException {
        term.replaceWith(snapshot);
    }
}
