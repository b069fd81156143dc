package io.afterimage.coordinator.internal.journal;

import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.ByteString;
import io.afterimage.coordinator.internal.core.Policy;
import io.afterimage.coordinator.internal.journal.raft.RaftJournal;
import io.afterimage.coordinator.internal.ledger.Ledger;
import io.afterimage.coordinator.internal.ledger.Stored.Batch;
import io.afterimage.coordinator.internal.ledger.Stored.Entry;
import io.afterimage.coordinator.internal.ledger.Stored.Origin;
import io.afterimage.coordinator.internal.settings.Settings;
import io.afterimage.coordinator.internal.testing.Messages;
import io.afterimage.coordinator.internal.testing.Samples;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The sample of the database journal is opened where there is a database. */
class StoredFormatsTest {
    private final List<ByteString> records = new ArrayList<>();

    @TempDir
    Path directory;

    @Test
    void theSampleOfTheFileJournalOpens() throws IOException {
        Files.copy(Samples.DIRECTORY.resolve(FileJournal.FILE), directory.resolve(FileJournal.FILE));
        try (Journal journal = new FileJournal(directory, Long.MAX_VALUE)) {
            journal.lead(records::add);
        }
        Samples.assertHoldsTheSample(records);
    }

    @Test
    void theSampleOfAClustersNodeOpens() throws IOException {
        try (ZipFile zip =
                new ZipFile(Samples.DIRECTORY.resolve("raft-node.zip").toFile())) {
            for (ZipEntry entry : Collections.list(zip.entries())) {
                Path file = directory.resolve(entry.getName());
                Files.createDirectories(file.getParent());
                Files.copy(zip.getInputStream(entry), file);
            }
        }
        String peers = "a=127.0.0.1:" + io.afterimage.testsupport.Ports.free();
        Settings settings =
                Messages.settings("data-dir", directory.toString(), "cluster.node", "a", "cluster.peers", peers);
        try (Journal journal = RaftJournal.start(settings, "", Long.MAX_VALUE)) {
            await().atMost(Duration.ofMinutes(1)).until(() -> journal.lead(records::add) != null);
        }
        Samples.assertHoldsTheSample(records);
    }

    @Test
    void aRecordOfANewerReleaseIsRefusedNotSkipped() {
        Ledger ledger = Policy.of(Messages.settings()).newLedger();
        Batch.Builder batch = Batch.newBuilder()
                .addEntries(Entry.newBuilder().setOrigin(Origin.newBuilder().setCoordinatorId("id")))
                .addEntries(Entry.getDefaultInstance());
        assertThatThrownBy(() -> ledger.replay(batch.setVersion(2).build().toByteString()))
                .hasMessageContaining("version 2");
        assertThatThrownBy(() -> ledger.replay(batch.setVersion(1).build().toByteString()))
                .hasMessageContaining("newer release");
    }
}
