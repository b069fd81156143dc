/** Tables, keys and row images, the same for every database. */
@NullMarked
package io.afterimage.recorder.internal.model;

import org.jspecify.annotations.NullMarked;
