package io.afterimage.client.internal.transaction;

import java.security.SecureRandom;

/** Ids that need only differ within one transaction, whichever processes take part in it. */
public final class BranchIds {
    private static final SecureRandom RANDOM = new SecureRandom();

    private BranchIds() {}

    public static long next() {
        return RANDOM.nextLong() >>> 1;
    }
}
