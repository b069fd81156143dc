package io.afterimage.benchmarks;

/** What the benchmark can run. */
enum Scenario {
    UNIFORM16("16 threads, 10,000 accounts", Bank.THREADS, Bank.ACCOUNTS, true),
    HOT16("16 threads, 10 accounts", Bank.THREADS, 10, true),
    UNIFORM1("one thread, median", 1, Bank.ACCOUNTS, true),
    ROLLBACK16("16 threads, all rolled back", Bank.THREADS, Bank.ACCOUNTS, false),
    BULK_COMMIT("10,000 rows, commit", 1, Bank.ACCOUNTS, true),
    BULK_ROLLBACK("10,000 rows, rollback", 1, Bank.ACCOUNTS, false),
    OUTSIDE("outside a global transaction", Bank.THREADS, Bank.ACCOUNTS, true),
    HELD("a call of 50 ms in the middle", 1, Bank.ACCOUNTS, true),
    LIBERTY("in Liberty, with JPA", Bank.THREADS, Bank.ACCOUNTS, true);

    final String title;
    final int threads;
    final int accounts;
    final boolean commits;

    Scenario(String title, int threads, int accounts, boolean commits) {
        this.title = title;
        this.threads = threads;
        this.accounts = accounts;
        this.commits = commits;
    }

    boolean hasOwnProcedure() {
        return compareTo(OUTSIDE) >= 0;
    }

    boolean isBulk() {
        return this == BULK_COMMIT || this == BULK_ROLLBACK;
    }

    /** Whether its figure is a time, of which less is better. */
    boolean isLatency() {
        return threads == 1;
    }
}
