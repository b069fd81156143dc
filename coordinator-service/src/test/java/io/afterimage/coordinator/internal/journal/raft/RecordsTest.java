package io.afterimage.coordinator.internal.journal.raft;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.afterimage.coordinator.internal.journal.raft.Replicated.Claim;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class RecordsTest {
    private static final long EPOCH = 1;

    private final Records records = new Records();

    @BeforeEach
    void claim() {
        records.apply(Records.command(0).setClaim(Claim.getDefaultInstance()).build(), EPOCH);
    }

    @Test
    void aReaderIsSparedTheSnapshotsOfWhatItHasRead() {
        Records.Reader follower = records.newReader();
        append("one");
        assertThat(drain(follower)).containsExactly("one");
        append("two");
        publish("one and two");
        append("three");
        publish("one to three");
        append("four");

        assertThat(drain(follower)).containsExactly("two", "three", "four");
        assertThat(drain(records.newReader())).containsExactly("one to three", "four");
    }

    @Test
    void aReaderThatHasReadNothingGetsTheSeed() {
        Records.Reader follower = records.newReader();
        assertThat(drain(follower)).isEmpty();
        publish("seed");
        append("one");
        assertThat(drain(follower)).containsExactly("seed", "one");
    }

    private void append(String record) {
        records.apply(
                Records.command(EPOCH)
                        .setAppend(ByteString.copyFromUtf8(record))
                        .build(),
                0);
    }

    private void publish(String snapshot) {
        records.apply(
                Records.command(EPOCH)
                        .setDraft(ByteString.copyFromUtf8(snapshot))
                        .build(),
                0);
        records.apply(Records.command(EPOCH).setPublish(true).build(), 0);
    }

    private static List<String> drain(Records.Reader reader) {
        return Stream.generate(reader::next)
                .takeWhile(Objects::nonNull)
                .map(ByteString::toStringUtf8)
                .toList();
    }
}
