package io.afterimage.coordinator.internal.journal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.ByteString;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** What every journal must do. A subclass says how one is opened on the same storage again. */
public abstract class JournalContract {
    /** Small, so that a few records ask for a snapshot. */
    protected static final long SNAPSHOT_FLOOR = 10_000;

    protected Journal journal;
    protected final List<ByteString> replayed = new ArrayList<>();

    protected abstract Journal open() throws Exception;

    @AfterEach
    protected void close() throws Exception {
        if (journal != null) {
            journal.close();
            journal = null;
        }
    }

    protected final Journal.Term reopen() throws Exception {
        close();
        journal = open();
        return lead(journal);
    }

    protected final Journal.Term lead(Journal candidate) {
        return await().atMost(Duration.ofSeconds(60))
                .pollInSameThread()
                .pollDelay(Duration.ZERO)
                .until(
                        () -> {
                            replayed.clear();
                            return candidate.lead(replayed::add);
                        },
                        Objects::nonNull);
    }

    protected static ByteString record(String text) {
        return ByteString.copyFromUtf8(text);
    }

    protected static ByteString noise(int size) {
        byte[] bytes = new byte[size];
        new Random(size).nextBytes(bytes);
        return ByteString.copyFrom(bytes);
    }

    @Test
    void recordsOfEverySizeComeBackInOrder() throws Exception {
        Journal.Term term = reopen();
        assertThat(replayed).isEmpty();
        List<ByteString> records = List.of(noise(1), ByteString.copyFrom(new byte[100]), noise(5 << 20), noise(2));
        for (ByteString record : records) {
            term.append(record);
            term.confirm();
        }
        reopen();
        assertThat(replayed.equals(records)).isTrue();
    }

    @Test
    void aSnapshotReplacesAllThatCameBefore() throws Exception {
        Journal.Term term = reopen();
        term.append(record("old"));
        assertThat(term.wantsSnapshot()).isFalse();
        term.append(noise((int) SNAPSHOT_FLOOR));
        assertThat(term.wantsSnapshot()).isTrue();
        term.replaceWith(List.of(record("one"), record("two"))::forEach);
        assertThat(term.wantsSnapshot()).isFalse();
        term.append(record("new"));
        reopen();
        assertThat(replayed).containsExactly(record("one"), record("two"), record("new"));
    }

    @Test
    void aLargeSnapshotIsNoReasonForAnotherAfterARestart() throws Exception {
        reopen().replaceWith(records -> records.accept(noise(2 * (int) SNAPSHOT_FLOOR)));
        Journal.Term term = reopen();
        term.append(noise(5 * (int) SNAPSHOT_FLOOR));
        assertThat(term.wantsSnapshot()).isFalse();
        term.append(noise(2 * (int) SNAPSHOT_FLOOR));
        assertThat(lead(journal).wantsSnapshot()).isTrue();
    }

    @Test
    void aSnapshotThatIsCutShortChangesNothing() throws Exception {
        Journal.Term term = reopen();
        term.append(record("kept"));
        assertThatThrownBy(() -> term.replaceWith(records -> {
                    records.accept(record("half"));
                    throw new IllegalStateException("cut short");
                }))
                .hasMessage("cut short");
        lead(journal).replaceWith(replayed::forEach);
        lead(journal);
        assertThat(replayed).containsExactly(record("kept"));
    }

    @Test
    void aNewTermEndsTheOld() throws Exception {
        Journal.Term old = reopen();
        old.append(record("first"));
        Journal.Term current = lead(journal);
        assertThatThrownBy(old::confirm).isInstanceOf(IOException.class);
        assertThatThrownBy(() -> old.append(record("stale"))).isInstanceOf(IOException.class);
        assertThatThrownBy(() -> old.replaceWith(records -> {})).isInstanceOf(IOException.class);
        current.append(record("second"));
        lead(journal);
        assertThat(replayed).containsExactly(record("first"), record("second"));
    }
}
