package io.afterimage.arquillian.app;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.transaction.Transactional;

@ApplicationScoped
@Transactional
public class TransactionalBean extends Annotated {}
