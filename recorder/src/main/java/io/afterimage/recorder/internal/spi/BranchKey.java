package io.afterimage.recorder.internal.spi;

public record BranchKey(String xid, long branchId) {}
