<?xml version="1.0" encoding="UTF-8"?>
<!-- All of Afterimage. In server.xml: <include location="${shared.config.dir}/afterimage.xml"/> -->
<server>
  <include location="${shared.config.dir}/afterimage-adapter.xml"/>
  <include location="${shared.config.dir}/afterimage-eclipselink.xml"/>
</server>
