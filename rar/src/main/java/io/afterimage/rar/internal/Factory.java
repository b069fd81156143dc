package io.afterimage.rar.internal;

import io.afterimage.client.internal.xa.XaLogin;
import io.afterimage.internal.ServerJta;
import io.afterimage.recorder.internal.spi.Scope;
import jakarta.resource.spi.ConnectionRequestInfo;
import jakarta.resource.spi.ManagedConnection;
import jakarta.resource.spi.ManagedConnectionFactory;
import jakarta.resource.spi.security.PasswordCredential;
import jakarta.transaction.TransactionSynchronizationRegistry;
import java.sql.SQLException;
import java.util.HashSet;
import java.util.Set;
import javax.security.auth.Subject;
import javax.sql.XAConnection;
import org.jspecify.annotations.Nullable;

/** A connection factory at work: signs on, and makes and matches managed connections. Thread-safe. */
public final class Factory {
    private final Adapter adapter;
    private final ServedDatabase served;
    private final ManagedConnectionFactory owner;
    private final FactoryProperties properties;
    private volatile @Nullable SignOn containerSignOn;

    Factory(Adapter adapter, ServedDatabase served, ManagedConnectionFactory owner, FactoryProperties properties) {
        this.adapter = adapter;
        this.served = served;
        this.owner = owner;
        this.properties = properties;
    }

    public ManagedConnection create(@Nullable Subject subject, @Nullable ConnectionRequestInfo request) {
        SignOn signOn = signOn(subject, request);
        return ServerJta.INSTALLED.get() == null
                ? new PooledConnection(this, signOn)
                : new PooledConnection.Lazy(this, signOn);
    }

    public @Nullable ManagedConnection match(
            Set<?> candidates, @Nullable Subject subject, @Nullable ConnectionRequestInfo request) {
        SignOn wanted = signOn(subject, request);
        for (Object candidate : candidates) {
            if (candidate instanceof PooledConnection connection && connection.serves(this, wanted)) {
                return connection;
            }
        }
        return null;
    }

    public Set<Object> invalid(Set<?> candidates) {
        Set<Object> invalid = new HashSet<>();
        for (Object candidate : candidates) {
            if (candidate instanceof PooledConnection connection && !connection.isAlive()) {
                invalid.add(connection);
            }
        }
        return invalid;
    }

    /** The container's credentials come first, then the application's, then the factory's own. */
    SignOn signOn(@Nullable Subject subject, @Nullable ConnectionRequestInfo request) {
        if (subject != null) {
            for (PasswordCredential credential : subject.getPrivateCredentials(PasswordCredential.class)) {
                if (owner.equals(credential.getManagedConnectionFactory())) {
                    SignOn signOn = new SignOn(credential.getUserName(), new String(credential.getPassword()));
                    containerSignOn = signOn;
                    return signOn;
                }
            }
        }
        return request instanceof SignOn own && own.user() != null ? own : properties.signOn();
    }

    /** Signs on as the factory's own user, or else as the container last did; never as an application did. */
    private SignOn phaseTwoSignOn() {
        SignOn container = containerSignOn;
        SignOn own = properties.signOn();
        return own.user() == null && container != null ? container : own;
    }

    Physical openForPhaseTwo() throws SQLException {
        return served.open(this, phaseTwoSignOn());
    }

    XAConnection openXaForPhaseTwo() throws SQLException {
        return new Login(this, phaseTwoSignOn()).open();
    }

    private record Login(Factory factory, SignOn signOn) implements XaLogin {
        @Override
        public XAConnection open() throws SQLException {
            return factory.database().withXa(factory.resourceName()).connect(signOn);
        }
    }

    Session openSession(SignOn signOn) throws SQLException {
        return Session.over(served.open(this, signOn), served.resource(), new Login(this, signOn));
    }

    String resourceName() {
        return properties.resourceName();
    }

    Database database() {
        return properties.database();
    }

    boolean isTransactional() {
        return properties.transactional();
    }

    ServedDatabase served() {
        return served;
    }

    ManagedConnectionFactory owner() {
        return owner;
    }

    TransactionSynchronizationRegistry jta() {
        return adapter.jta();
    }

    /** What a statement on this thread would run in now. */
    @Nullable
    Scope scope() {
        return adapter.scope(resourceName());
    }
}
