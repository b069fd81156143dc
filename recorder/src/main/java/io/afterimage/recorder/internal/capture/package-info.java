/** What every dialect needs while it records a statement: limits, refusals and cascades. */
@NullMarked
package io.afterimage.recorder.internal.capture;

import org.jspecify.annotations.NullMarked;
