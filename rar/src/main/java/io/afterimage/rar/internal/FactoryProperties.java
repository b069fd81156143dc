package io.afterimage.rar.internal;

import org.jspecify.annotations.Nullable;

/** A connection factory's properties, read and checked. */
public record FactoryProperties(String resourceName, Database database, SignOn signOn, boolean transactional) {

    /** Throws {@link IllegalArgumentException} if the properties do not describe one database. */
    public static FactoryProperties of(
            @Nullable String resourceName,
            @Nullable String url,
            @Nullable String user,
            @Nullable String password,
            @Nullable String driverClassName,
            @Nullable String xaDataSourceClassName,
            @Nullable String dataSourceJndiName,
            boolean transactional) {
        String name = text(resourceName);
        if (name == null) {
            throw new IllegalArgumentException("An Afterimage connection factory has no resourceName. Give it the name"
                    + " by which every server knows this database, such as resourceName=\"stock\".");
        }
        Database database =
                database(name, text(url), text(driverClassName), text(xaDataSourceClassName), text(dataSourceJndiName));
        return new FactoryProperties(name, database, new SignOn(text(user), password), transactional);
    }

    private static Database database(
            String name, @Nullable String url, @Nullable String driver, @Nullable String xa, @Nullable String jndi) {
        String subject = "The connection factory of resource " + name;
        if (jndi != null) {
            if (url != null || driver != null || xa != null) {
                throw new IllegalArgumentException(subject + " wraps " + jndi
                        + ", so it cannot also have a url, a driverClassName or an xaDataSourceClassName.");
            }
            return new Database.Wrapped(jndi);
        }
        if (url == null) {
            throw new IllegalArgumentException(subject + " needs a url or a dataSourceJndiName.");
        }
        if (driver != null && xa != null) {
            throw new IllegalArgumentException(
                    subject + " has both a driverClassName and an xaDataSourceClassName. Keep one.");
        }
        return xa == null ? Database.ByDriver.find(subject, url, driver) : Database.ByXa.find(subject, url, xa);
    }

    private static @Nullable String text(@Nullable String value) {
        return value == null || value.isBlank() ? null : value.strip();
    }
}
