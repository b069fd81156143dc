package io.afterimage.coordinator.internal.journal;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.concurrent.ThreadLocalRandom;
import java.util.zip.CRC32C;

/**
 * A file of checksummed records, the first of which form a snapshot.
 *
 * <pre>
 * file    "AFTERIMG", version (4), salt (8), end of the snapshot (8), checksum (4), records, perhaps zeros
 * record  length (4), checksum of the payload (4), checksum of salt, offset and those two (4), payload
 * </pre>
 *
 * The salt and the offset keep a client's bytes, or stale blocks of an older file, from passing for a record.
 */
public final class RecordFile implements Closeable {
    private static final byte[] MAGIC = "AFTERIMG".getBytes(US_ASCII);
    private static final int VERSION = 1;
    private static final int FILE_HEADER = 32;
    private static final int RECORD_HEADER = 12;
    private static final int MAX_RECORD = 64 << 20;
    private static final int BLOCK = 1 << 16;

    private final Path path;
    private final FileChannel channel;
    private long salt;
    private long snapshotEnd;
    private long end = FILE_HEADER;

    private RecordFile(Path path, FileChannel channel) {
        this.path = path;
        this.channel = channel;
    }

    /** Writes and syncs a file that holds only the snapshot, or else leaves none. */
    public static void write(Path path, Journal.Snapshot snapshot) throws IOException {
        Files.deleteIfExists(path);
        try (RecordFile file =
                new RecordFile(path, FileChannel.open(path, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE))) {
            file.salt = ThreadLocalRandom.current().nextLong();
            snapshot.writeEach(file::append);
            ByteBuffer header = ByteBuffer.allocate(FILE_HEADER);
            header.put(MAGIC).putInt(VERSION).putLong(file.salt).putLong(file.end);
            file.writeAt(header.putInt(checksum(header, 0, FILE_HEADER - 4)).flip(), 0);
            file.sync();
        } catch (IOException e) {
            Files.deleteIfExists(path);
            throw e;
        }
    }

    /** Replays a file that nobody writes any more. */
    public static void read(Path path, Journal.Replay replay) throws IOException {
        try (RecordFile file = new RecordFile(path, FileChannel.open(path, StandardOpenOption.READ))) {
            file.readHeader();
            file.replay(replay);
        }
    }

    /** Opens the file at the end of its snapshot, without reading the records. */
    static RecordFile open(Path path) throws IOException {
        RecordFile file =
                new RecordFile(path, FileChannel.open(path, StandardOpenOption.READ, StandardOpenOption.WRITE));
        try {
            file.readHeader();
            return file;
        } catch (IOException e) {
            file.close();
            throw e;
        }
    }

    /**
     * Reads every record and moves to the end of the last whole one.
     *
     * @return whether a torn record follows it
     */
    boolean replay(Journal.Replay replay) throws IOException {
        end = FILE_HEADER;
        while (true) {
            ByteBuffer header = readAt(end, RECORD_HEADER);
            int length = header.limit() == RECORD_HEADER ? lengthIn(header, 0, end) : 0;
            ByteBuffer payload = readAt(end + RECORD_HEADER, length);
            if (length == 0 || payload.limit() < length || checksum(payload, 0, length) != header.getInt(4)) {
                return isTorn(length);
            }
            try {
                replay.accept(UnsafeByteOperations.unsafeWrap(payload));
            } catch (JournalDamagedException e) {
                throw new JournalDamagedException(
                        "Cannot read the journal " + path + " at offset " + end + ": " + e.getMessage() + ".", e);
            }
            end += RECORD_HEADER + length;
        }
    }

    void append(ByteString record) throws IOException {
        ByteBuffer bytes = ByteBuffer.allocate(RECORD_HEADER + record.size());
        record.copyTo(bytes.array(), RECORD_HEADER);
        int payloadChecksum = checksum(bytes, RECORD_HEADER, record.size());
        bytes.putInt(record.size()).putInt(payloadChecksum).putInt(headerChecksum(end, record.size(), payloadChecksum));
        writeAt(bytes.rewind(), end);
        end += bytes.capacity();
    }

    void sync() throws IOException {
        channel.force(false);
    }

    /** Fills the file with zeros up to the size. */
    void extendTo(long size) throws IOException {
        for (long position = channel.size(); position < size; position += BLOCK) {
            writeAt(ByteBuffer.allocate(BLOCK), position);
        }
    }

    void truncate(long size) throws IOException {
        channel.truncate(size);
    }

    long end() {
        return end;
    }

    long snapshotEnd() {
        return snapshotEnd;
    }

    @Override
    public void close() throws IOException {
        channel.close();
    }

    private void readHeader() throws IOException {
        ByteBuffer header = readAt(0, FILE_HEADER);
        if (header.limit() < FILE_HEADER || !header.slice(0, MAGIC.length).equals(ByteBuffer.wrap(MAGIC))) {
            throw damaged(0, "it does not start like an Afterimage journal");
        }
        if (header.getInt(FILE_HEADER - 4) != checksum(header, 0, FILE_HEADER - 4)) {
            throw damaged(0, "its header fails its checksum");
        }
        if (header.getInt(8) != VERSION) {
            throw new JournalDamagedException("The journal " + path + " has format version " + header.getInt(8)
                    + ", and this release reads version " + VERSION + ". Run the release that wrote it.");
        }
        salt = header.getLong(12);
        snapshotEnd = header.getLong(20);
        end = snapshotEnd;
    }

    /** Each record is synced before the next is written, so a crash can spoil only the last, and never the snapshot. */
    private boolean isTorn(int length) throws IOException {
        if (end < snapshotEnd) {
            throw damaged(end, "a record of its snapshot is cut short or fails its checksum");
        }
        boolean written = false;
        for (long start = end; start < channel.size(); start += BLOCK) {
            ByteBuffer block = readAt(start, BLOCK + RECORD_HEADER);
            for (int i = 0; i < Math.min(BLOCK, block.limit()); i++) {
                long offset = start + i;
                written |= block.get(i) != 0;
                boolean pastTheRecord = length > 0 && offset >= end + RECORD_HEADER + length && block.get(i) != 0;
                if (pastTheRecord
                        || (offset > end && i + RECORD_HEADER <= block.limit() && lengthIn(block, i, offset) > 0)) {
                    throw damaged(end, "a record fails its checksum and is not the last");
                }
            }
        }
        return written;
    }

    /** The length that a sound record header at this place gives, or else zero. */
    private int lengthIn(ByteBuffer bytes, int index, long offset) {
        int length = bytes.getInt(index);
        boolean sound = length > 0
                && length <= MAX_RECORD
                && bytes.getInt(index + 8) == headerChecksum(offset, length, bytes.getInt(index + 4));
        return sound ? length : 0;
    }

    private int headerChecksum(long offset, int length, int payloadChecksum) {
        ByteBuffer bytes = ByteBuffer.allocate(24)
                .putLong(salt)
                .putLong(offset)
                .putInt(length)
                .putInt(payloadChecksum);
        return checksum(bytes, 0, bytes.capacity());
    }

    private static int checksum(ByteBuffer bytes, int offset, int length) {
        CRC32C checksum = new CRC32C();
        checksum.update(bytes.slice(offset, length));
        return (int) checksum.getValue();
    }

    private ByteBuffer readAt(long position, int length) throws IOException {
        ByteBuffer bytes = ByteBuffer.allocate(length);
        int read = 0;
        while (bytes.hasRemaining() && read >= 0) {
            read = channel.read(bytes, position + bytes.position());
        }
        return bytes.flip();
    }

    private void writeAt(ByteBuffer bytes, long position) throws IOException {
        while (bytes.hasRemaining()) {
            channel.write(bytes, position + bytes.position());
        }
    }

    private JournalDamagedException damaged(long offset, String how) {
        return new JournalDamagedException("The journal " + path + " is damaged at offset " + offset + ": " + how
                + ". Starting without the rest could undo committed work, so the file is left as it is."
                + " Restore it from a replica of the disk.");
    }
}
