// Serves the built site on loopback. VitePress's own preview listens on every interface, whatever it is told.
export default { appType: 'mpa', base: process.env.SITE_BASE ?? '/', preview: { host: '127.0.0.1' } };
