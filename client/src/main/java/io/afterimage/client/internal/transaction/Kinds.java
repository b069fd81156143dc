package io.afterimage.client.internal.transaction;

import io.afterimage.protocol.internal.BranchKind;

/** The names by which listeners know the kinds of branch. */
public final class Kinds {
    private Kinds() {}

    public static String name(BranchKind kind) {
        return switch (kind) {
            case BRANCH_KIND_AT -> "at";
            case BRANCH_KIND_TCC -> "tcc";
            case BRANCH_KIND_SAGA -> "saga";
            case BRANCH_KIND_XA -> "xa";
            case BRANCH_KIND_UNSPECIFIED, UNRECOGNIZED -> "unknown";
        };
    }
}
