/** The databases that a client serves: offering them, undoing their branches and cleaning up after commits. */
@NullMarked
package io.afterimage.client.internal.resource;

import org.jspecify.annotations.NullMarked;
