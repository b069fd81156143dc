package io.afterimage.arquillian.threads;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.transaction.Transactional;

@ApplicationScoped
@Transactional
public class StagedTransactionalBean extends Staged {}
