/** The recorder's entry point: one resource, its undo table and the connections of phase two. */
@NullMarked
package io.afterimage.recorder.internal;

import org.jspecify.annotations.NullMarked;
