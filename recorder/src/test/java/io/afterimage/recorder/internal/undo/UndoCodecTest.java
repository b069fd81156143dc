package io.afterimage.recorder.internal.undo;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import io.afterimage.recorder.internal.model.Column;
import io.afterimage.recorder.internal.model.Row;
import io.afterimage.recorder.internal.model.RowChange;
import io.afterimage.recorder.internal.model.Step;
import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.model.TableChanges;
import io.afterimage.recorder.internal.model.UniqueKey;
import io.afterimage.recorder.internal.spi.TableName;
import io.afterimage.recorder.internal.undo.format.UndoEnvelope;
import io.afterimage.recorder.internal.undo.format.UndoRecord;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class UndoCodecTest {
    private static final long SEED = Long.getLong("seed", 1);
    private static final Column ID = column(0, "id");
    private static final Table ITEM = new Table(
            new TableName("public", "item"),
            List.of(ID, column(1, "qty"), column(2, "label")),
            List.of(UniqueKey.plain("pk", true, List.of(ID))),
            List.of(),
            Set.of(),
            "",
            List.of());

    private static Column column(int index, String name) {
        return new Column(
                index,
                name,
                "text",
                "text",
                "",
                Column.Equality.IMAGE,
                index > 0,
                true,
                true,
                Column.Filling.NOTHING,
                "");
    }

    private static Row row(String... values) {
        return Row.of(Arrays.stream(values)
                .map(value -> value == null ? null : ByteString.copyFromUtf8(value))
                .toArray(ByteString[]::new));
    }

    private static List<RowChange> changes(int labelLength) {
        return List.of(
                RowChange.inserted(row("1", "", null)),
                RowChange.deleted(row("2", "20", "ü".repeat(labelLength))),
                new RowChange(row("3", null, null), row("3", "30", null)));
    }

    private static ByteString encode(List<RowChange> rows) {
        return UndoCodec.encode(List.of(new Step(List.of(new TableChanges(ITEM, rows)))));
    }

    private static List<RowChange> decode(ByteString bytes) throws IOException {
        return UndoCodec.decode(bytes).stream()
                .flatMap(step -> step.tables().stream())
                .flatMap(table -> table.rows().stream())
                .toList();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 100_000})
    void givesBackWhatItWasGiven(int labelLength) throws IOException {
        ByteString bytes = encode(changes(labelLength));

        assertThat(decode(bytes)).isEqualTo(changes(labelLength));
        assertThat(bytes.size()).isLessThan(2_000);
    }

    @Test
    void anUpdateKeepsOnlyTheKeyAndWhatChanged() throws IOException {
        assertThat(decode(encode(List.of(new RowChange(row("1", "10", "bolt"), row("1", "9", "bolt"))))))
                .containsExactly(new RowChange(row("1", "10", null), row("1", "9", null)));
        assertThat(encode(List.of(new RowChange(row("1", "10", "bolt"), row("1", "10", "bolt")))))
                .isNull();
    }

    @ParameterizedTest
    @CsvSource({"undo-1-plain.bin, 1", "undo-1-compressed.bin, 100000"})
    void opensRecordsOfEveryReleasedFormat(String sample, int labelLength) throws IOException {
        try (InputStream in = getClass().getResourceAsStream("/formats/" + sample)) {
            ByteString bytes = ByteString.readFrom(in);

            assertThat(decode(bytes)).isEqualTo(changes(labelLength));
            Table table = UndoCodec.decode(bytes).get(0).tables().get(0).table();
            assertThat(table.name()).isEqualTo(ITEM.name());
            assertThat(table.identity()).extracting(Column::name).containsExactly("id");
        }
    }

    @Test
    void namesAFormatFromALaterRelease() throws IOException {
        ByteString later = UndoEnvelope.parseFrom(encode(changes(1))).toBuilder()
                .setVersion(2)
                .build()
                .toByteString();

        assertThatThrownBy(() -> decode(later))
                .isInstanceOf(IOException.class)
                .hasMessageContaining("format version 2");
    }

    @Test
    void stopsInflatingAtTheDeclaredSize() throws IOException {
        ByteString bomb = UndoEnvelope.parseFrom(encode(changes(100_000))).toBuilder()
                .setSize(10)
                .build()
                .toByteString();

        assertThatThrownBy(() -> decode(bomb))
                .isInstanceOf(IOException.class)
                .hasMessageContaining("length or checksum");
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 5_000})
    void damageNeverGivesOtherRows(int labelLength) {
        Random random = new Random(SEED);
        ByteString whole = encode(changes(labelLength));
        int rejected = 0;
        for (int round = 0; round < 5_000; round++) {
            try {
                assertThat(decode(damaged(whole, random))).as("seed %d", SEED).isEqualTo(changes(labelLength));
            } catch (IOException expected) {
                rejected++;
            }
        }
        assertThat(rejected).isGreaterThan(4_500);
    }

    @Test
    void damageUnderAValidChecksumGivesRowsOfTheRightWidthOrAnError() throws IOException {
        Random random = new Random(SEED);
        ByteString record = UndoCodec.open(encode(changes(1))).toByteString();
        int rejected = 0;
        for (int round = 0; round < 20_000; round++) {
            try {
                for (Step step : UndoCodec.decode(UndoCodec.seal(UndoRecord.parseFrom(damaged(record, random))))) {
                    step.tables()
                            .forEach(table -> table.rows().stream()
                                    .flatMap(row -> Stream.of(row.before(), row.after()))
                                    .filter(Objects::nonNull)
                                    .forEach(row -> assertThat(row.values())
                                            .hasSize(table.table().columns().size())));
                }
            } catch (IOException expected) {
                rejected++;
            }
        }
        assertThat(rejected).isBetween(1_000, 19_000);
    }

    private static ByteString damaged(ByteString whole, Random random) {
        byte[] bytes = whole.toByteArray();
        int at = random.nextInt(bytes.length);
        switch (random.nextInt(4)) {
            case 0 -> bytes = Arrays.copyOf(bytes, at);
            case 1 -> bytes[at] = (byte) (bytes[at] ^ 1 << random.nextInt(8));
            case 2 -> Arrays.fill(bytes, at, Math.min(bytes.length, at + 5), (byte) 0xff);
            default -> bytes[at] = (byte) random.nextInt(256);
        }
        return ByteString.copyFrom(bytes);
    }
}
