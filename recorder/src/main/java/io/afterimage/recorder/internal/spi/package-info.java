/** What the recorder and the code that runs transactions know of each other. */
@NullMarked
package io.afterimage.recorder.internal.spi;

import org.jspecify.annotations.NullMarked;
