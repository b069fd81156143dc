package io.afterimage.rar;

import io.afterimage.rar.internal.AdapterDataSource;
import io.afterimage.rar.internal.Factory;
import io.afterimage.rar.internal.FactoryProperties;
import jakarta.resource.NotSupportedException;
import jakarta.resource.ResourceException;
import jakarta.resource.spi.ConnectionManager;
import jakarta.resource.spi.ConnectionRequestInfo;
import jakarta.resource.spi.InvalidPropertyException;
import jakarta.resource.spi.ManagedConnection;
import jakarta.resource.spi.ManagedConnectionFactory;
import jakarta.resource.spi.ResourceAdapter;
import jakarta.resource.spi.ResourceAdapterAssociation;
import jakarta.resource.spi.TransactionSupport;
import jakarta.resource.spi.ValidatingManagedConnectionFactory;
import java.io.PrintWriter;
import java.util.Objects;
import java.util.Set;
import javax.security.auth.Subject;
import org.jspecify.annotations.Nullable;

/** One database as a server's configuration describes it. Applications get a {@link javax.sql.DataSource} from it. */
@SuppressWarnings("rawtypes") // The connector interfaces use raw sets.
public final class AfterimageConnectionFactory
        implements ManagedConnectionFactory,
                ValidatingManagedConnectionFactory,
                ResourceAdapterAssociation,
                TransactionSupport {
    private static final long serialVersionUID = 1L;

    private @Nullable String resourceName;
    private @Nullable String url;
    private @Nullable String user;
    private @Nullable String password;
    private @Nullable String driverClassName;
    private @Nullable String xaDataSourceClassName;
    private @Nullable String dataSourceJndiName;
    private boolean transactional = true;

    private transient @Nullable AfterimageResourceAdapter adapter;
    private transient @Nullable Factory factory;
    private transient @Nullable PrintWriter logWriter;

    /** Made on first use, because a server may hand over the adapter before it has set the properties. */
    private synchronized Factory factory() throws ResourceException {
        if (adapter == null) {
            throw new ResourceException("This connection factory belongs to no Afterimage resource adapter.");
        }
        if (factory == null) {
            try {
                factory = adapter.running()
                        .open(
                                this,
                                FactoryProperties.of(
                                        resourceName,
                                        url,
                                        user,
                                        password,
                                        driverClassName,
                                        xaDataSourceClassName,
                                        dataSourceJndiName,
                                        transactional));
            } catch (IllegalArgumentException e) {
                throw new InvalidPropertyException(e.getMessage(), e);
            }
        }
        return factory;
    }

    @Override
    public Object createConnectionFactory(ConnectionManager manager) throws ResourceException {
        AfterimageResourceAdapter owner = (AfterimageResourceAdapter) getResourceAdapter();
        if (owner != null && owner.opensAtStart(this)) {
            return new AdapterDataSource(this::factory, manager);
        }
        Factory opened = factory();
        return new AdapterDataSource(() -> opened, manager);
    }

    void openOrLog() {
        try {
            factory();
        } catch (ResourceException e) {
            System.getLogger("io.afterimage.rar").log(System.Logger.Level.ERROR, e.getMessage());
        }
    }

    @Override
    public Object createConnectionFactory() throws ResourceException {
        throw new NotSupportedException("Outside an application server, use io.afterimage.client.Afterimage.");
    }

    @Override
    public ManagedConnection createManagedConnection(@Nullable Subject subject, @Nullable ConnectionRequestInfo request)
            throws ResourceException {
        return factory().create(subject, request);
    }

    @Override
    public @Nullable ManagedConnection matchManagedConnections(
            Set candidates, @Nullable Subject subject, @Nullable ConnectionRequestInfo request)
            throws ResourceException {
        return factory().match(candidates, subject, request);
    }

    @Override
    public Set getInvalidConnections(Set candidates) throws ResourceException {
        return factory().invalid(candidates);
    }

    @Override
    public TransactionSupportLevel getTransactionSupport() {
        return transactional ? TransactionSupportLevel.XATransaction : TransactionSupportLevel.NoTransaction;
    }

    @Override
    public synchronized @Nullable ResourceAdapter getResourceAdapter() {
        return adapter;
    }

    @Override
    public synchronized void setResourceAdapter(ResourceAdapter adapter) {
        this.adapter = (AfterimageResourceAdapter) adapter;
        this.factory = null;
    }

    @Override
    public @Nullable PrintWriter getLogWriter() {
        return logWriter;
    }

    @Override
    public void setLogWriter(PrintWriter logWriter) {
        this.logWriter = logWriter;
    }

    public @Nullable String getResourceName() {
        return resourceName;
    }

    public void setResourceName(String resourceName) {
        this.resourceName = resourceName;
    }

    public @Nullable String getUrl() {
        return url;
    }

    public void setUrl(String url) {
        this.url = url;
    }

    public @Nullable String getUser() {
        return user;
    }

    public void setUser(String user) {
        this.user = user;
    }

    public @Nullable String getPassword() {
        return password;
    }

    public void setPassword(String password) {
        this.password = password;
    }

    public @Nullable String getDriverClassName() {
        return driverClassName;
    }

    public void setDriverClassName(String driverClassName) {
        this.driverClassName = driverClassName;
    }

    public @Nullable String getXaDataSourceClassName() {
        return xaDataSourceClassName;
    }

    public void setXaDataSourceClassName(String xaDataSourceClassName) {
        this.xaDataSourceClassName = xaDataSourceClassName;
    }

    public @Nullable String getDataSourceJndiName() {
        return dataSourceJndiName;
    }

    public void setDataSourceJndiName(String dataSourceJndiName) {
        this.dataSourceJndiName = dataSourceJndiName;
    }

    public Boolean getTransactional() {
        return transactional;
    }

    public void setTransactional(Boolean transactional) {
        this.transactional = transactional;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof AfterimageConnectionFactory that
                && Objects.equals(resourceName, that.resourceName)
                && Objects.equals(url, that.url)
                && Objects.equals(user, that.user)
                && Objects.equals(password, that.password)
                && Objects.equals(driverClassName, that.driverClassName)
                && Objects.equals(xaDataSourceClassName, that.xaDataSourceClassName)
                && Objects.equals(dataSourceJndiName, that.dataSourceJndiName)
                && transactional == that.transactional;
    }

    @Override
    public int hashCode() {
        return Objects.hash(resourceName, url, user, dataSourceJndiName);
    }
}
