package io.afterimage.coordinator.internal.journal.database;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.afterimage.coordinator.internal.journal.Journal;
import io.afterimage.testsupport.Database;
import java.io.IOException;
import org.junit.jupiter.api.Test;

class MariaDbJournalIT extends DatabaseJournalContract {
    MariaDbJournalIT() {
        super(Database.MARIADB);
    }

    @Test
    void aHolderThatLosesItsConnectionLeadsAgainAtOnce() throws Exception {
        Journal.Term term = reopen();
        term.append(record("kept"));
        for (String id : database.query(
                "SELECT id FROM information_schema.processlist WHERE db = DATABASE() AND id <> CONNECTION_ID()")) {
            database.execute("BEGIN NOT ATOMIC DECLARE CONTINUE HANDLER FOR 1094 BEGIN END; KILL " + id + "; END");
        }
        assertThatThrownBy(() -> term.append(record("lost"))).isInstanceOf(IOException.class);
        assertThat(journal.lead(replayed::add)).isNotNull();
        assertThat(replayed).containsExactly(record("kept"));
    }
}
