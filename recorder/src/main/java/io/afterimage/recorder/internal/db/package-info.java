/** Running the recorder's own SQL on a connection, and holding results for the application. */
@NullMarked
package io.afterimage.recorder.internal.db;

import org.jspecify.annotations.NullMarked;
