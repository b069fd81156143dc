package io.afterimage.rar.internal;

import jakarta.resource.spi.ConnectionRequestInfo;
import org.jspecify.annotations.Nullable;

/** Who a connection logs in as. Without a user, the URL or the wrapped data source decides. */
public record SignOn(@Nullable String user, @Nullable String password) implements ConnectionRequestInfo {

    static final SignOn NONE = new SignOn(null, null);

    @Override
    public String toString() {
        return "SignOn[" + user + "]";
    }
}
