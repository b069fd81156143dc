package io.afterimage.coordinator.internal.journal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.jimfs.Configuration;
import com.google.common.jimfs.Jimfs;
import com.google.protobuf.ByteString;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FileJournalTest extends JournalContract {
    private static final List<ByteString> RECORDS =
            List.of(record("snapshot"), record("middle"), record("last record"));
    private static final int HEADER = 12;

    @TempDir
    Path directory;

    @Override
    protected Journal open() throws IOException {
        return new FileJournal(directory, SNAPSHOT_FLOOR);
    }

    @Test
    void aLastRecordThatIsTornAnywhereIsDropped() throws Exception {
        byte[] whole = written();
        for (int length = lastRecordIn(whole); length < whole.length; length++) {
            for (int zeros : List.of(0, 100)) {
                close();
                Files.write(file(), Arrays.copyOf(Arrays.copyOf(whole, length), length + zeros));
                reopen().append(record("next"));
                reopen();
                assertThat(replayed).containsExactly(RECORDS.get(0), RECORDS.get(1), record("next"));
            }
        }
    }

    @Test
    void damageAnywhereBeforeTheLastRecordNamesFileAndOffsetAndIsLeftAlone() throws Exception {
        byte[] whole = written();
        for (int offset = 0; offset < lastRecordIn(whole); offset++) {
            byte[] damaged = whole.clone();
            damaged[offset] ^= 0x10;
            Files.write(file(), damaged);
            int record = offset < 32 ? 0 : offset < 52 ? 32 : 52;
            assertThatThrownBy(this::reopen)
                    .isInstanceOf(JournalDamagedException.class)
                    .hasMessageContaining(FileJournal.FILE + " is damaged at offset " + record + ":");
            assertThat(file()).hasBinaryContent(damaged);
        }
    }

    @Test
    void aCutIntoTheSnapshotIsNoTornRecord() throws Exception {
        byte[] whole = written();
        for (int length = 0; length < 52; length++) {
            Files.write(file(), Arrays.copyOf(whole, length));
            assertThatThrownBy(this::reopen).isInstanceOf(JournalDamagedException.class);
        }
    }

    @Test
    void aNewerFormatIsNamed() throws Exception {
        ByteBuffer bytes = ByteBuffer.wrap(written()).putInt(8, 2);
        CRC32C checksum = new CRC32C();
        checksum.update(bytes.slice(0, 28));
        Files.write(file(), bytes.putInt(28, (int) checksum.getValue()).array());
        assertThatThrownBy(this::reopen).hasMessageContaining("format version 2");
    }

    @Test
    void aDirectoryHasOneUser() throws Exception {
        reopen();
        assertThatThrownBy(this::open).hasMessageContaining("in use by another coordinator");
    }

    @Test
    void aFullDiskFirstRefusesNewWorkAndNeverLosesARecord() throws Exception {
        try (FileSystem disk = Jimfs.newFileSystem(
                Configuration.unix().toBuilder().setMaxSize(8 << 20).build())) {
            directory = disk.getPath("/data");
            Path ballast = Files.write(disk.getPath("/ballast"), new byte[5 << 20]);
            Journal.Term term = reopen();
            List<ByteString> stored = new ArrayList<>();
            int storedWithoutRoom = 0;
            try {
                while (true) {
                    ByteString record = noise(50_000 + stored.size());
                    term.append(record);
                    stored.add(record);
                    storedWithoutRoom += term.hasRoom() ? 0 : 1;
                }
            } catch (IOException full) {
                assertThat(storedWithoutRoom).isGreaterThan(15);
            }
            term = lead(journal);
            assertThat(replayed.equals(stored)).isTrue();
            term.replaceWith(stored::forEach);
            assertThat(term.hasRoom()).isFalse();

            Files.delete(ballast);
            term.confirm();
            assertThat(term.hasRoom()).isTrue();
            reopen();
            assertThat(replayed.equals(stored)).isTrue();
            close();
        }
    }

    @Test
    void snapshotsKeepTheFileSmall() throws Exception {
        Journal.Term term = reopen();
        for (int i = 0; i < 100; i++) {
            term.append(noise(2000));
            if (term.wantsSnapshot()) {
                term.replaceWith(records -> records.accept(record("state")));
            }
        }
        close();
        assertThat(Files.size(file())).isLessThan(2 * SNAPSHOT_FLOOR);
    }

    private byte[] written() throws Exception {
        Journal.Term term = reopen();
        term.replaceWith(records -> records.accept(RECORDS.get(0)));
        term.append(RECORDS.get(1));
        term.append(RECORDS.get(2));
        close();
        return Files.readAllBytes(file());
    }

    private static int lastRecordIn(byte[] whole) {
        return whole.length - HEADER - RECORDS.get(2).size();
    }

    private Path file() {
        return directory.resolve(FileJournal.FILE);
    }
}
