package io.afterimage.coordinator.internal.server;

import io.afterimage.coordinator.internal.journal.Journal;
import io.afterimage.coordinator.internal.journal.JournalDamagedException;
import io.afterimage.coordinator.internal.journal.RecordFile;
import io.afterimage.coordinator.internal.ledger.Ledger;
import io.afterimage.coordinator.internal.settings.Setting;
import io.afterimage.coordinator.internal.settings.Settings;
import io.afterimage.coordinator.internal.util.Text;
import java.io.IOException;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;

/** Makes sure that a journal is the one that the operator meant, and fills an empty one from its seed. */
final class Identity {
    private static final Logger LOG = System.getLogger(Identity.class.getName());

    private Identity() {}

    static void establish(Settings settings, Ledger ledger, Journal.Term term) throws IOException {
        boolean seeding = ledger.coordinatorId().isEmpty() && settings.has(Setting.SEED_FILE);
        if (seeding) {
            try {
                RecordFile.read(settings.path(Setting.SEED_FILE), ledger::replay);
            } catch (JournalDamagedException e) {
                throw e;
            } catch (IOException e) {
                throw new JournalDamagedException("Cannot read " + Setting.SEED_FILE.key() + ": " + e, e);
            }
        }
        String expected = settings.text(Setting.ID);
        String found = ledger.coordinatorId();
        if (!expected.isEmpty() && !expected.equalsIgnoreCase(found)) {
            throw new JournalDamagedException(
                    Setting.ID.key() + " is " + Text.clean(expected, 40) + ", but the journal "
                            + (found.isEmpty() ? "is empty" : "belongs to coordinator " + found)
                            + ". Start on the right journal, or remove the setting to accept this one.");
        }
        if (seeding && !found.isEmpty()) {
            term.replaceWith(ledger::snapshot);
            LOG.log(
                    Level.INFO,
                    "Filled the journal from its seed. Remove " + Setting.SEED_FILE.key() + " from every node.");
        }
    }
}
