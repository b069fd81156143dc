package io.afterimage.recorder.internal.capture;

import io.afterimage.recorder.internal.model.Table;
import io.afterimage.recorder.internal.sql.TableRef;

/** A table that a statement writes, and what it may do to the rows that are there. */
public record Target(TableRef ref, Table table, Effect effect) {}
