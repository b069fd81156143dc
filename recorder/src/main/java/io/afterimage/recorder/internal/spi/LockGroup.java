package io.afterimage.recorder.internal.spi;

import com.google.protobuf.ByteString;
import java.util.List;

/** Locks on one key of one table. Each value is opaque and at most 40 bytes long. */
public record LockGroup(TableName table, List<String> keyColumns, LockMode mode, List<ByteString> values) {}
