package io.afterimage.recorder.internal.model;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedInputStream;
import com.google.protobuf.CodedOutputStream;
import com.google.protobuf.UnsafeByteOperations;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The image of a row: one value or null for each column, packed into one array because a branch may hold millions. A
 * value means something only to the dialect that read it. Immutable.
 */
public final class Row {
    private static final int OBJECT_OVERHEAD = 32;

    private final byte[] packed;
    private final int width;

    private Row(byte[] packed, int width) {
        this.packed = packed;
        this.width = width;
    }

    /** Each value is its length plus one as a varint, then its bytes. A zero stands for null. */
    public static Row of(@Nullable ByteString[] values) {
        int size = 0;
        for (ByteString value : values) {
            size += value == null ? 1 : CodedOutputStream.computeUInt32SizeNoTag(value.size() + 1) + value.size();
        }
        byte[] packed = new byte[size];
        int at = 0;
        for (ByteString value : values) {
            int header = value == null ? 0 : value.size() + 1;
            for (; header >= 0x80; header >>>= 7) {
                packed[at++] = (byte) (header | 0x80);
            }
            packed[at++] = (byte) header;
            if (value != null) {
                value.copyTo(packed, at);
                at += value.size();
            }
        }
        return new Row(packed, values.length);
    }

    /** Throws if the bytes are not a row of that many values. */
    public static Row unpack(ByteString bytes, int width) throws IOException {
        Row row = new Row(bytes.toByteArray(), width);
        CodedInputStream in = CodedInputStream.newInstance(row.packed);
        boolean shortest = true;
        for (int i = 0; i < width; i++) {
            int start = in.getTotalBytesRead();
            int header = in.readRawVarint32();
            // Rows are compared byte by byte, so a header has one spelling only.
            shortest &= in.getTotalBytesRead() - start == CodedOutputStream.computeUInt32SizeNoTag(header);
            if (header != 0) {
                in.skipRawBytes(header - 1);
            }
        }
        if (!in.isAtEnd() || !shortest) {
            throw new IOException("a row does not match its list of columns");
        }
        return row;
    }

    public ByteString pack() {
        return UnsafeByteOperations.unsafeWrap(packed);
    }

    /** Roughly what it takes of the heap. */
    public long size() {
        return packed.length + (long) OBJECT_OVERHEAD;
    }

    public @Nullable ByteString[] values() {
        int[] starts = starts();
        @Nullable ByteString[] values = new ByteString[width];
        for (int i = 0; i < width; i++) {
            values[i] = value(starts, i);
        }
        return values;
    }

    /** Where each value's header starts, and then where the row ends. */
    private int[] starts() {
        int[] starts = new int[width + 1];
        int at = 0;
        for (int i = 0; i < width; i++) {
            int header = 0;
            int shift = 0;
            do {
                header |= (packed[at] & 0x7f) << shift;
                shift += 7;
            } while (packed[at++] < 0);
            at += Math.max(0, header - 1);
            starts[i + 1] = at;
        }
        return starts;
    }

    private @Nullable ByteString value(int[] starts, int index) {
        int at = starts[index];
        if (packed[at] == 0) {
            return null;
        }
        while (packed[at] < 0) {
            at++;
        }
        return UnsafeByteOperations.unsafeWrap(packed, at + 1, starts[index + 1] - at - 1);
    }

    public @Nullable ByteString get(Column column) {
        return value(starts(), column.index());
    }

    /** With every other column null. */
    public Row only(Collection<Column> columns) {
        int[] starts = starts();
        int[] lengths = new int[width];
        for (Column column : columns) {
            lengths[column.index()] = starts[column.index() + 1] - starts[column.index()];
        }
        int size = 0;
        for (int length : lengths) {
            size += Math.max(1, length);
        }

        byte[] kept = new byte[size];
        for (int i = 0, at = 0; i < width; at += Math.max(1, lengths[i++])) {
            System.arraycopy(packed, starts[i], kept, at, lengths[i]);
        }
        return new Row(kept, width);
    }

    /** With the given columns set to what the source, which may be of another table, has in its own. */
    public Row with(List<Column> columns, Row source, List<Column> sourceColumns) {
        @Nullable ByteString[] values = values();
        @Nullable ByteString[] given = source.values();
        for (int i = 0; i < columns.size(); i++) {
            values[columns.get(i).index()] = given[sourceColumns.get(i).index()];
        }
        return of(values);
    }

    public Row withNull(List<Column> columns) {
        return with(columns, empty(width), columns);
    }

    public static Row empty(int width) {
        return new Row(new byte[width], width);
    }

    public boolean hasNull(Collection<Column> columns) {
        int[] starts = starts();
        for (Column column : columns) {
            if (packed[starts[column.index()]] == 0) {
                return true;
            }
        }
        return false;
    }

    /** Those of the columns in which the two rows differ. */
    public List<Column> differences(Row other, Collection<Column> columns) {
        int[] mine = starts();
        int[] theirs = other.starts();
        List<Column> different = new ArrayList<>();
        for (Column column : columns) {
            int i = column.index();
            if (!Arrays.equals(packed, mine[i], mine[i + 1], other.packed, theirs[i], theirs[i + 1])) {
                different.add(column);
            }
        }
        return different;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Row row && Arrays.equals(packed, row.packed);
    }

    @Override
    public int hashCode() {
        // Arrays.hashCode multiplies by 31, under which short decimal numbers collide in droves.
        int hash = 0;
        for (byte b : packed) {
            hash = hash * 16_777_619 + b;
        }
        return hash;
    }
}
