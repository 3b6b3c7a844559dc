import layout from './page/styles/layout.css?raw';
import table from './page/styles/table.css?raw';
import theme from './page/styles/theme.css?raw';
import widgets from './page/styles/widgets.css?raw';

export const styles = [theme, layout, widgets, table].join('\n');
