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
import java.util.Objects;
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
        for (int i = 0; i < width; i++) {
            int header = in.readRawVarint32();
            if (header != 0) {
                in.skipRawBytes(header - 1);
            }
        }
        if (!in.isAtEnd() || !row.equals(of(row.values()))) {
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
        @Nullable ByteString[] values = new ByteString[width];
        int at = 0;
        for (int i = 0; i < width; i++) {
            int header = 0;
            int shift = 0;
            do {
                header |= (packed[at] & 0x7f) << shift;
                shift += 7;
            } while (packed[at++] < 0);
            if (header > 0) {
                values[i] = UnsafeByteOperations.unsafeWrap(packed, at, header - 1);
                at += header - 1;
            }
        }
        return values;
    }

    public @Nullable ByteString get(Column column) {
        return values()[column.index()];
    }

    /** With every other column null. */
    public Row only(Collection<Column> columns) {
        @Nullable ByteString[] values = values();
        @Nullable ByteString[] kept = new ByteString[width];
        for (Column column : columns) {
            kept[column.index()] = values[column.index()];
        }
        return of(kept);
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
        @Nullable ByteString[] values = values();
        return columns.stream().anyMatch(column -> values[column.index()] == null);
    }

    /** Those of the columns in which the two rows differ. */
    public List<Column> differences(Row other, Collection<Column> columns) {
        @Nullable ByteString[] mine = values();
        @Nullable ByteString[] theirs = other.values();
        List<Column> different = new ArrayList<>();
        for (Column column : columns) {
            if (!Objects.equals(mine[column.index()], theirs[column.index()])) {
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
